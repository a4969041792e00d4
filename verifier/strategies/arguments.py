"""Refusing a strategy's bad arguments at once, before anything is drawn."""

from verifier.errors import InputError


def require_instance(name: str, value: object, kind: type) -> None:
    """Refuse a value of another type: most often a strategy, where something drawn from it was meant."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be a {kind.__name__}, not {type(value).__name__}. "
            "If it is a strategy, draw from it first, with flatmap or data()."
        )
