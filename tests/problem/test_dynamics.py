"""The true plant, against closed forms."""

from fractions import Fraction

import mpmath
import pytest

from verifier.problem import Problem
from verifier.problem.dynamics import readings, step

MODES = ["[0 1; -k 0]", {"map": ["x1^3/(x1^2 + x2^2)", "k*abs(x2)"]}]


def plant(**keys):
    return Problem(MODES, **{"sensors": [1, 0], "parameters": {"k": [1, 7]}} | keys)


def test_a_sampled_mode_is_the_matrix_exponential_to_the_ambient_precision():
    with mpmath.workdps(60):
        x1, x2 = step(plant(sample_time="pi/5"), 0, (1, 0))  # k is 4, the middle of its range.
        angle = 2 * mpmath.pi / 5
        assert abs(x1 - mpmath.cos(angle)) + abs(x2 + 2 * mpmath.sin(angle)) < 1e-55


def test_discrete_modes_at_given_values():
    assert step(plant(), 0, (1, 2), {"k": Fraction(3, 2)}) == (2, -1.5)
    assert step(plant(sample_time=1), 1, (2, -2), {"k": 3}) == (1, 6)
    assert step(plant(), 1, (0, 0)) == (0, 0)


@pytest.mark.parametrize(
    ("state", "reading"), [((0, 1), 0), ((0, -1), 1), ((1e-99, 1), 1), ((-1e-99, -1), 0), ((0, 0), 1)]
)
def test_on_its_line_a_sensor_reads_the_half_plane_counter_clockwise(state, reading):
    assert readings(plant(), state) == readings(plant(sensor_tolerance=0), state) == (reading,)


def test_rounding_does_not_move_a_point_off_an_oblique_line():
    problem = plant(sensors=["1/3", "1/7"])
    for scale in range(1, 30):
        assert readings(problem, (3 * scale, -7 * scale)) == (1,)
        assert readings(problem, (-3 * scale, 7 * scale)) == (0,)


def test_the_first_sensor_is_the_most_significant_bit():
    assert readings(plant(sensors=[[1, 0], [0, 1]]), (1, -1)) == (0b10,)


def test_within_the_tolerance_either_reading_is_possible():
    problem = plant(sensors=[[1, 0], [0, 5]], sensor_tolerance="pi/6")
    assert readings(problem, (mpmath.sqrt(3), -1)) == (0b10, 0b11)
    assert readings(problem, (1.73, -1)) == (0b10,)
    assert readings(problem, (2, -1), ideal=True) == (0b10,)
