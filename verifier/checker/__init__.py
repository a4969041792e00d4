"""The trusted core: it checks a certificate, and shares nothing with what made it."""

from verifier.checker.verdict import Malformed, Verdict

__all__ = ["Malformed", "Verdict"]
