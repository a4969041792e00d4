"""Refusing a strategy's bad arguments at once, before anything is drawn."""

from verifier.errors import InputError


def require_count(name: str, value: object, *, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise InputError(f"{name} is {value!r}. It must be a whole number, {least} or more.")


def require_instance(name: str, value: object, kind: type) -> None:
    """Refuse a value of another type: most often a strategy, where something drawn from it was meant."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be a {kind.__name__}, not {type(value).__name__}. "
            "If it is a strategy, draw from it first, with flatmap or data()."
        )
