"""What a check can come to, and the deadline that bounds it."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. `obligation`, `place` and `sides` describe a failure."""

    status: Literal["valid", "invalid", "undecided"]
    statement: str
    counts: Mapping[str, int] = field(default_factory=dict)
    obligation: str | None = None
    place: str | None = None
    sides: tuple[str, str] | None = None


class Malformed(ValueError):
    """The bytes are not strict JSON within the limits."""
