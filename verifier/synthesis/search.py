"""The search behind the methods best, triangles and timer.

The plant's ceiling comes first, since it may end the search. Then candidates come, cheap ones first. One that
promises to beat the best so far has its closed loop analysed and its certificate checked, so that there is
always a checked result to return.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from verifier.analysis.bracketing import Bracket
from verifier.analysis.sections import Ceiling, Decay
from verifier.analysis.traps import find_trap, nominal_frame
from verifier.controllers import Controller
from verifier.geometry.frame import MOST_CAUTION, Frame, build_frame, candidate_frames
from verifier.problem import Problem
from verifier.synthesis import claims
from verifier.synthesis.effort import EFFORTS, Effort
from verifier.synthesis.ladder import Ladder
from verifier.synthesis.result import Progress, Result
from verifier.synthesis.timers import search_timers
from verifier.wording import text_above, text_below

#: Rates within this share of each other are equally good, and the smaller controller wins.
_EQUALLY_GOOD = 0.005
_SHORTLIST = 3


@dataclass(frozen=True)
class Request:
    problem: Problem
    method: str
    effort: Effort
    asked: Fraction
    max_states: int | None
    feedthrough: bool
    progress: Progress


def search(request: Request) -> Result:
    run = _Search(request)
    try:
        return run.run()
    except KeyboardInterrupt:
        if run.best is None:
            raise
        return replace(run.conclude(), interrupted=True)


class _Search:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.ladder = Ladder(request.effort, feedthrough=request.feedthrough, progress=request.progress)
        self.ceiling: Ceiling | None = None
        self.best: Result | None = None
        self.nearest = -float("inf")
        self.objection = ""

    def run(self) -> Result:
        request = self.request
        request.progress("bounding the rate of any controller")
        frames = candidate_frames(request.problem, patch_count=request.effort.patch_count)
        if (refutation := self._bound_plant(frames[0])) is not None:
            return refutation
        if request.method != "triangles":
            self._try_timers(frames[0])
        if request.method != "timer" and not self._satisfied():
            self._try_triangles(frames)
        return self.conclude()

    def _bound_plant(self, frame: Frame) -> Result | None:
        problem, effort, asked = self.request.problem, self.request.effort, self.request.asked
        for caution in range(MOST_CAUTION + 1):
            nominal = nominal_frame(
                self._cautious(frame, caution), patch_count=effort.patch_count, caution=caution
            )
            ceiling = find_trap(problem, nominal, None, enough=-float("inf"), most_nodes=effort.nodes // 20)
            if ceiling is None:
                return None
            checked = claims.refute(problem, None, ceiling, asked)
            if checked.valid:
                self.ceiling = ceiling
                refuted = Result("refuted", problem, *checked, notes=ceiling.account)
                return refuted if claims.rules_out(ceiling, asked) else None
        return None

    def _try_timers(self, frame: Frame) -> None:
        request = self.request
        request.progress("searching timers")
        share = 3 if request.method == "best" and request.max_states is None else 1
        timers = search_timers(
            frame,
            feedthrough=request.feedthrough,
            max_states=request.max_states,
            work=request.effort.work // share,
        )
        self._consider("timer", [(frame, timer) for timer in timers[: 2 * _SHORTLIST // share]])

    def _try_triangles(self, frames: list[Frame]) -> None:
        max_states, asked = self.request.max_states, self.request.asked
        if max_states is not None:
            small = sorted(self.ladder.small(frames, max_states), key=lambda strategy: -strategy.rate)
            distinct = dict((strategy.controller, strategy.frame) for strategy in small)
            self._consider(
                "triangles", [(frame, machine) for machine, frame in distinct.items()][: 2 * _SHORTLIST]
            )
            if self.ladder.finest < 160 or self._satisfied():
                return
        waiting = []
        for strategy in self.ladder.climb(frames):
            if max_states is not None and strategy.controller.states > max_states:
                break
            waiting.append((strategy.frame, strategy.controller))
            if (
                strategy.deadbeat
                or 0 < 0.9 * asked <= strategy.rate
                or (self.best is None and strategy.rate > 0)
            ):
                self._consider("triangles", waiting[-1:], thorough=False)
            if self._satisfied():
                return
        self._consider("triangles", waiting[::-1][:_SHORTLIST])

    def _consider(
        self, method: str, candidates: list[tuple[Frame, Controller]], *, thorough: bool = True
    ) -> None:
        """Analyse the candidates, the likeliest first, and have the winner checked."""
        winner, standard = None, self._standard()
        for frame, controller in candidates:
            decay = self._analyse(frame, controller, to_beat=standard[0], thorough=thorough)
            if decay is not None and _beats((decay.rate, controller.states), standard):
                winner, standard = decay, (decay.rate, controller.states)
        if winner is not None:
            self._certify(method, winner)

    def _analyse(
        self, frame: Frame, controller: Controller, *, to_beat: float, thorough: bool
    ) -> Decay | None:
        effort, asked = self.request.effort, float(self.request.asked)
        self.request.progress(f"analysing a controller of {controller.states:,} states")
        bracket = Bracket(frame, controller)
        bracket.track(most_nodes=effort.nodes // 2)
        if thorough or bracket.decay is None:
            for _ in bracket.refine(
                most_nodes=effort.nodes, work=effort.work // 4, target=max(to_beat, asked)
            ):
                beaten = bracket.high <= to_beat * (1 - _EQUALLY_GOOD)
                if beaten or bracket.within(effort.closeness) or 0 < asked < bracket.low * (1 - 1e-4):
                    break
        self.nearest = max(self.nearest, bracket.low)
        return bracket.decay if bracket.decay and bracket.decay.claimable > 0 else None

    def _certify(self, method: str, decay: Decay) -> None:
        """Where the checker cannot follow the bounds, analyse the same controller with wider ones."""
        request, frame, controller = self.request, decay.frame, decay.controller
        found: Decay | None = decay
        for caution in range(MOST_CAUTION + 1):
            if caution:
                found = self._analyse(self._cautious(frame, caution), controller, to_beat=0, thorough=True)
            if found is None or not _beats((found.rate, controller.states), self._standard()):
                return
            request.progress(f"checking the rate {text_below(found.claimable)} on {found.size:,} nodes")
            checked = claims.prove(found, self.ceiling, ceiling_of="plant", asked=request.asked)
            if checked.valid:
                notes = (claims.DEADBEAT,) if found.deadbeat else ()
                self.best = Result("proved", request.problem, *checked, method=method, notes=notes)
                return
            self.objection = f"The checker did not accept a certificate. {checked.verdict.statement}"

    def _cautious(self, frame: Frame, caution: int) -> Frame:
        if not caution:
            return frame
        return build_frame(
            frame.problem, frame.coordinates, patch_count=self.request.effort.patch_count, caution=caution
        )

    def _standard(self) -> tuple[float, int]:
        """The rate and the size to beat."""
        if self.best is None or self.best.controller is None:
            return 0.0, 0
        return float(self.best.rate or 0), self.best.controller.states

    def _satisfied(self) -> bool:
        """Whether the rate asked for is met, or there is nothing left to gain."""
        if self.best is None or self.best.rate is None:
            return False
        if self.request.asked:
            return self.best.rate >= self.request.asked
        at_ceiling = self.ceiling is not None and self.best.rate >= self.ceiling.rate * (1 - _EQUALLY_GOOD)
        return at_ceiling or claims.DEADBEAT in self.best.notes

    def conclude(self) -> Result:
        if self.best is None:
            return Result("undecided", self.request.problem, method=self.request.method, notes=self._advice())
        if (self.best.rate or 0) < self.request.asked:
            return replace(self.best, verdict="undecided", notes=self._advice())
        return self.best

    def _advice(self) -> tuple[str, ...]:
        request = self.request
        tried = ["timers"] if request.method != "triangles" else []
        tried += [f"triangles on up to {self.ladder.finest} cells"] if self.ladder.finest else []
        notes = [f"Tried: {' and '.join(tried)}." if tried else "The triangle game was too large to play."]
        if self.best is None and self.nearest > -float("inf"):
            notes[0] += f" The best rate reached was about {self.nearest:.3g}."
        if self.best is None and self.ceiling is not None:
            notes[0] += f" No controller can exceed {text_above(self.ceiling.rate, digits=4)}."
        remedies = {
            "a lower --rate": request.asked > 0,
            "a larger --max-states": request.max_states is not None,
            "--method best": request.method != "best",
            "--effort high": request.effort != EFFORTS["high"],
            "allowing feedthrough": not request.feedthrough,
            "a shorter sample time": request.problem.sample_time is not None,
            "narrower ranges": bool(request.problem.ranges),
            "another sensor": True,
        }
        notes.append(f"What may help: {', '.join(remedy for remedy, apt in remedies.items() if apt)}.")
        return (*notes, self.objection) if self.objection else tuple(notes)


def _beats(challenger: tuple[float, int], standard: tuple[float, int]) -> bool:
    """Each is a rate and a number of states."""
    (rate, states), (best_rate, best_states) = challenger, standard
    margin = 0 if states == best_states else _EQUALLY_GOOD if states > best_states else -_EQUALLY_GOOD
    return rate > best_rate * (1 + margin + 1e-5)
