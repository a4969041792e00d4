"""Timers: controllers that, after each change of reading, play a fixed word of modes.

The search starts from the words "wait i steps in one mode, act for j in another", and climbs from the best
of them by small edits. Each timer is scored by one coarse analysis of its closed loop.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from verifier.analysis.partition import start_partition, steps_per_half_turn
from verifier.analysis.surveying import survey_growth
from verifier.controllers import Controller
from verifier.controllers.minimise import minimise
from verifier.geometry.frame import Frame

Word = tuple[int, ...]

_GRID = 7
_CLIMBS = 3
_LONGEST_SPELT_OUT = 24
_CELLS = 60
_SCORE_OVERHEAD = 1500  # In nodes: what a score costs however small its graph is.


class Timer(NamedTuple):
    """After a change to the reading y it plays `words[y]`, then holds the last mode or starts again.

    With `feedthrough` the word begins on the step of the change, and otherwise on the next.
    """

    words: tuple[Word, ...]
    feedthrough: bool
    repeats: bool

    def controller(self) -> Controller:
        states = [(reading, age) for reading, word in enumerate(self.words) for age in range(len(word))]
        number = {state: index for index, state in enumerate(states)}
        table = [
            [[self._choice(state, reading, number)] for reading in range(len(self.words))] for state in states
        ]
        initial = number[0, len(self.words[0]) - 1]
        return Controller(table, initial, [f"y{reading}t{age}" for reading, age in states])

    def _choice(
        self, state: tuple[int, int], reading: int, number: dict[tuple[int, int], int]
    ) -> tuple[int, int]:
        last, age = state
        length = len(self.words[last])
        later = 0 if reading != last else (age + 1) % length if self.repeats else min(age + 1, length - 1)
        return self.words[reading][later] if self.feedthrough else self.words[last][age], number[
            reading, later
        ]


def search_timers(frame: Frame, *, feedthrough: bool, max_states: int | None, work: int) -> list[Controller]:
    """The few timers that score best, the best first, with their states merged."""
    search = _Search(frame, max_states, work)
    horizon = min(steps_per_half_turn(frame) + 1, (max_states or math.inf) // 2)
    seeds = list(_seeds(frame, max(int(horizon), 1), feedthrough))
    for timer in seeds:
        if search.work > work / 2:
            search.score(timer)
    for timer in search.ranked()[:_CLIMBS]:
        search.climb(timer, max(1, int(horizon) // _GRID), feedthrough)
    merged = (minimise(timer.controller(), moore=not timer.feedthrough)[0] for timer in search.ranked())
    return list(dict.fromkeys(itertools.islice(merged, 2 * _CLIMBS)))


class _Search:
    def __init__(self, frame: Frame, max_states: int | None, work: int) -> None:
        self.frame, self.max_states, self.work = frame, max_states, work
        self.most_nodes = work // 10
        self.scores: dict[Timer, float] = {}

    def score(self, timer: Timer) -> float:
        if timer not in self.scores and self.work > 0:
            self.scores[timer] = self._rate(timer)
        return self.scores.get(timer, -math.inf)

    def _rate(self, timer: Timer) -> float:
        controller = timer.controller()
        if self.max_states is not None and controller.states > self.max_states:
            controller = minimise(controller, moore=not timer.feedthrough)[0]
            if controller.states > self.max_states:
                self.work -= _SCORE_OVERHEAD
                return -math.inf
        survey = survey_growth(start_partition(self.frame, controller, cells=_CELLS), self.most_nodes)
        self.work -= _SCORE_OVERHEAD + (survey.size if survey else self.most_nodes)
        return round(-float(survey.means.mean[survey.worst_start()]), 9) if survey else -math.inf

    def ranked(self) -> list[Timer]:
        scored = [timer for timer, score in self.scores.items() if score > -math.inf]
        return sorted(scored, key=lambda timer: (-self.scores[timer], sum(map(len, timer.words))))

    def climb(self, timer: Timer, stride: int, feedthrough: bool) -> None:
        while stride:
            best = max(_neighbours(self.frame, timer, stride, feedthrough), key=self.score)
            if self.score(best) > self.score(timer):
                timer = best
            else:
                stride //= 2


def _seeds(frame: Frame, horizon: int, feedthrough: bool) -> Iterator[Timer]:
    """Short words come first, and every pair of modes has its turn before the words grow."""
    modes, readings = range(len(frame.problem.modes)), frame.circle.possible.shape[1]
    lengths = sorted({round(horizon * index / _GRID) for index in range(_GRID + 1)})
    for mode in modes:
        yield Timer(((mode,),) * readings, feedthrough, False)
    if feedthrough and len(modes) ** readings <= 256:
        for choice in itertools.product(modes, repeat=readings):
            yield Timer(tuple((mode,) for mode in choice), True, False)
    for wait, act in sorted(itertools.product(lengths, lengths[1:]), key=sum):
        for rest, other in itertools.permutations(modes, 2):
            word = (rest,) * wait + (other,) * act + (rest,)
            for direct in {False, feedthrough}:
                yield Timer((word,) * readings, direct, False)
            if wait:
                yield Timer((word[:-1],) * readings, feedthrough, True)


def _neighbours(frame: Frame, timer: Timer, stride: int, feedthrough: bool) -> Iterator[Timer]:
    """Where -x moves as x does, opposite readings keep the same word."""
    yield timer._replace(repeats=not timer.repeats)
    if feedthrough:
        yield timer._replace(feedthrough=not timer.feedthrough)
    readings = range(len(timer.words))
    groups = [tuple(readings)] if len(set(timer.words)) == 1 else []
    groups += [tuple(sorted({y, readings[-1] - y})) if frame.symmetric else (y,) for y in readings]
    for group in dict.fromkeys(groups):
        for word in _edits(timer.words[group[0]], stride, len(frame.problem.modes)):
            yield timer._replace(words=tuple(word if y in group else timer.words[y] for y in readings))


def _edits(word: Word, stride: int, modes: int) -> Iterator[Word]:
    """Lengthen or shorten a run of one mode, move the border of two runs, or change one letter."""
    borders = [index for index in range(1, len(word)) if word[index] != word[index - 1]]
    for start, end in itertools.pairwise([0, *borders, len(word)]):
        kept = max(start, end - stride)
        yield word[:end] + (word[start],) * stride + word[end:]
        yield word[:end] + (word[start],) * stride + word[end + stride :]
        if end - kept < len(word):
            yield word[:kept] + word[end:]
        if end < len(word):
            yield word[:kept] + (word[end],) * (end - kept) + word[end:]
    for index, mode in itertools.product(range(len(word) + 1), range(modes)):
        if len(word) <= _LONGEST_SPELT_OUT:
            yield (*word[:index], mode, *word[index + 1 :])
