import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier import InputError, strategies
from verifier.theory import Machine, feedback, series

SIGNALS = st.lists(st.sampled_from([0, 1]), max_size=12)
DELAY = Machine({(held, letter): (letter, held) for held in (0, 1) for letter in (0, 1)}, 0)
NEGATION = Machine({(0, letter): (0, 1 - letter) for letter in (0, 1)}, 0)
#: It sends r + w round the loop at once, and shows w.
ADDER = Machine({(0, (r, w)): (0, (w, r ^ w)) for r in (0, 1) for w in (0, 1)}, 0)


def outputs(machine, signal):
    return [step.output for step in machine.run(signal)]


@given(strategies.machines(complete=False))
def test_a_machine_comes_back_from_networkx(machine):
    assert Machine.from_networkx(machine.to_networkx()) == machine
    assert set(machine.reachable().states) == {0} | networkx.descendants(machine.to_networkx(), 0)


@given(strategies.machines(), strategies.machines(), SIGNALS)
def test_a_series_runs_one_machine_on_the_output_of_the_other(first, second, signal):
    assert outputs(series(first, second), signal) == outputs(second, outputs(first, signal))


@given(SIGNALS)
def test_feedback_through_a_delay_accumulates(signal):
    assert outputs(feedback(ADDER, DELAY), signal) == [sum(signal[:time]) % 2 for time in range(len(signal))]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: feedback(ADDER, NEGATION), "not well posed"),
        (lambda: feedback(DELAY, DELAY), "pair"),
        (lambda: Machine({(0, 0): (0, 0)}, 1), "initial state"),
        (lambda: Machine({(0, 0): ([], 0)}, 0), "hashable"),
        (lambda: DELAY.run([2]), "no transition"),
        (lambda: Machine.from_networkx(networkx.DiGraph([(0, 0)])), "initial"),
    ],
)
def test_a_wrong_machine_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
