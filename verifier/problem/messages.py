"""Moved to `verifier.messages`."""

from verifier.messages import at, quote

__all__ = ["at", "quote"]
