"""The record of a check: which obligation is in hand, and the inequalities that Z3 has yet to confirm.

Nearly every inequality compares two sums of products. Integer arithmetic decides it from the enclosures of
the factors. The same products, with the bound on their error, then go to Z3 as text, in batches. Z3 works
them out afresh, in a thread of its own, and must find the negation `unsat`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from decimal import Context
from functools import cached_property
from typing import Any

from verifier.checker.intervals import Interval, sign_within, sum_of_products
from verifier.checker.terms import BITS, FINE_BITS, Pair, dot, precisions
from verifier.checker.verdict import Invalid, Undecided, seconds_left

Side = Sequence[Pair]

_BATCH = 4000
_LONGEST_DECIMAL = 1 << 10_000


class Ledger:
    def __init__(self, *, transcript: list[str] | None = None) -> None:
        self.counts: Counter[str] = Counter()
        self.obligation = "format"
        self.bits = FINE_BITS
        self.transcript = transcript
        self._place: tuple[Any, ...] = ("the top level",)
        self._facts: list[str] = []
        self.thread = ThreadPoolExecutor(max_workers=1)
        self._batch: Future[bool] | None = None

    @property
    def place(self) -> str:
        return str(self._place[0].format(*self._place[1:]))

    def begin(self, obligation: str, *place: object, count: int = 1) -> None:
        """Take up an obligation. `place` is a template and its values, put together only on a failure."""
        self.obligation, self._place = obligation, place
        self.counts[obligation] += count
        seconds_left()
        if len(self._facts) >= _BATCH:
            self._send()

    def compare(self, left: Side, right: Side, *, exact: bool = True) -> int | None:
        """The sign of left - right, or None. Unless `exact`, only the first enclosures are tried."""
        for bits in precisions(self.bits) if exact else (BITS,):
            first, second = _enclosed(left, bits), _enclosed(right, bits)
            if first is not None and second is not None:
                (a, a_error), (b, b_error) = sum_of_products(first), sum_of_products(second)
                sign = sign_within(a - b, a_error + b_error)
                if sign is not None:
                    larger, smaller = (first, second) if sign >= 0 else (second, first)
                    error = numeral(a_error + b_error)
                    self.note(
                        f"({'>' if sign else '='} (+ 0 0{_text(larger)}) (+ 0 {error}{_text(smaller)}))"
                    )
                    return sign
            if bits == self.bits:
                difference = dot(*left) - dot(*right)
                if difference.rational == 0 or difference.vanishes():
                    return 0
        return None

    def at_least(self, left: Side, right: Side, statement: str, *, strictly: bool = False) -> None:
        """Demand left >= right. `statement` is that inequality in words."""
        sign = self.compare(left, right)
        if sign is None:
            raise Undecided(f"the sides of {statement} are too large, or too close, to be compared")
        if sign < strictly:
            if sign:
                self._facts[-1] = f"(not {self._facts[-1]})"
            else:
                self.note("(> 0 0)")
            raise Invalid(f"{statement} is false", (_decimal(left), _decimal(right)))

    def note(self, fact: str) -> None:
        """Put down a formula of integer arithmetic that has been found true."""
        self._facts.append(fact)

    def flushed(self) -> str:
        """The facts so far as one SMT-LIB query, which is `unsat` if they are all true."""
        facts, self._facts = "\n".join(self._facts), []
        return f"(set-logic QF_NIA)\n(assert (not (and true true\n{facts}\n)))\n(check-sat)\n(reset)\n"

    def confirm(self) -> None:
        """Wait until Z3 has confirmed every fact so far."""
        self._send()
        self._send()

    def _send(self) -> None:
        """Take Z3's answer on the last batch, and hand it the next."""
        if self._batch and not self._batch.result():
            raise Undecided("Z3 did not confirm the inequalities up to here")
        self._batch = (
            self.thread.submit(self._ask, self.flushed(), seconds_left(), 0) if self._facts else None
        )

    def is_unsat(self, query: str, *, effort: int) -> bool:
        """Ask Z3, within `effort` units of its own."""
        return self.thread.submit(self._ask, query, seconds_left(), effort).result()

    def _ask(self, query: str, seconds: float, effort: int) -> bool:
        import z3

        context = self._context
        solver = z3.Tactic("qfnra-nlsat", context).solver() if effort else z3.SimpleSolver(ctx=context)
        solver.set(timeout=int(min(seconds, 1e6) * 1000) + 1, rlimit=effort, ctrl_c=False)
        try:
            solver.from_string(query.removesuffix("(reset)\n"))
            answer = solver.check()
        except z3.Z3Exception as error:
            raise Undecided(f"Z3 failed: {error}") from None
        if answer == z3.sat:
            raise Undecided("Z3 and exact arithmetic disagree on an inequality up to here")
        if answer == z3.unsat and self.transcript is not None:
            self.transcript.append(query)
        return bool(answer == z3.unsat)

    @cached_property
    def _context(self) -> Any:
        """Z3's default context is not safe to share between threads."""
        import z3

        return z3.Context()


def numeral(value: int) -> str:
    if value < 0:
        return f"(- {numeral(-value)})"
    if value < _LONGEST_DECIMAL:
        return str(value)
    high, low = divmod(value, _LONGEST_DECIMAL // 2)  # Python prints at most 4,300 digits.
    return f"(+ (* {numeral(high)} {_LONGEST_DECIMAL // 2}) {low})"


def _enclosed(side: Side, bits: int) -> list[tuple[Interval, Interval]] | None:
    pairs = []
    for u, v in side:
        first, second = (u.box, v.box) if bits == BITS else (u.enclosure(bits), v.enclosure(bits))
        if first is None or second is None:
            return None
        pairs.append((first, second))
    return pairs


def _text(pairs: list[tuple[Interval, Interval]]) -> str:
    return "".join([f" (* {numeral(u.middle)} {numeral(v.middle)})" for u, v in pairs])


def _decimal(side: Side) -> str:
    total = dot(*side)
    for box in filter(None, map(total.enclosure, precisions())):
        if abs(box.middle) >= box.radius << 56:
            return str(Context(prec=16).divide(box.middle, 1 << box.bits))
    return "0"
