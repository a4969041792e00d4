import itertools

import pytest
from hypothesis import given

from tests.support.machines import SAMPLE, machines, timer
from verifier.controllers import Controller, limits
from verifier.controllers.compare import difference
from verifier.controllers.minimise import complete
from verifier.errors import InputError, LimitError


def runs(machine, readings):
    """Every (modes, last state) on these readings."""
    found = {((), machine.initial)}
    for reading in readings:
        found = {
            ((*modes, mode), target)
            for modes, state in found
            for mode, target in machine.table[state][reading]
        }
    return found


def part_on(candidate, certified, readings):
    """By brute force: may the candidate stray on the last reading, after a history that can occur?"""
    *before, last = readings
    for modes, state in runs(candidate, before):
        rows = [certified.table[other][last] for same, other in runs(certified, before) if same == modes]
        possible = all(
            certified.table[other][before[step]]
            for step in range(len(before))
            for same, other in runs(certified, before[:step])
            if same == modes[:step]
        )
        applied = {mode for mode, _ in candidate.table[state][last]} or {None}
        if possible and rows and all(rows) and applied - {mode for row in rows for mode, _ in row}:
            return True
    return False


def renumbered(machine):
    last = machine.states - 1
    table = [[[(mode, last - target) for mode, target in row] for row in rows] for rows in machine.table]
    return Controller(table[::-1], last - machine.initial)


@given(machines(states=3), machines(states=3))
def test_the_difference_is_real_and_shortest(candidate, certified):
    found = difference(candidate, certified)
    for length in range(1, len(found.readings) if found else 5):
        assert not any(
            part_on(candidate, certified, word) for word in itertools.product((0, 1), repeat=length)
        )
    assert found is None or part_on(candidate, certified, found.readings)


@given(machines(sensors=2))
def test_numbering_and_filled_rows_do_not_matter(machine):
    assert difference(renumbered(complete(machine)), machine) is None


def test_a_late_difference_is_spelt_out():
    table = [list(rows) for rows in timer().table]
    table[timer().names.index("p4")][1] = [(0, 0)]
    found = difference(Controller(table, timer().initial), timer())
    assert found.readings == (1,) * 6
    assert (found.candidate_mode, found.certified_modes) == (0, (1,))
    assert "+1, +1, at the last the file applies mode 0" in str(found)


def test_only_the_candidates_missing_row_counts():
    lacking = Controller([SAMPLE.table[0], [[], [(0, 1)]]])
    assert difference(SAMPLE, lacking) is None
    found = difference(lacking, SAMPLE)
    assert (found.readings, found.candidate_mode) == ((1, 0), None)


def test_a_candidate_may_narrow_a_choice_but_not_widen_it():
    either = Controller([[[(0, 0), (1, 0)]] * 2])
    assert difference(SAMPLE, either) is None
    assert difference(either, SAMPLE).candidate_mode == 1


def test_a_choice_may_be_made_early_or_late():
    ends = [[[(0, 1)]] * 2, [[(1, 2)]] * 2]
    early = Controller([[[(0, 1), (0, 2)]] * 2, *ends])
    late = Controller([[[(0, 3)]] * 2, *ends, [[(0, 1), (1, 2)]] * 2])
    assert difference(late, early) is None
    assert difference(early, late) is None


def test_the_limit_is_never_taken_for_agreement(monkeypatch):
    monkeypatch.setattr(limits, "COMPARISON_STEPS", 10)
    with pytest.raises(LimitError):
        difference(renumbered(timer()), timer())


def test_the_sensors_must_match():
    with pytest.raises(InputError, match="2 sensor"):
        difference(Controller([[[]] * 4]), SAMPLE)
