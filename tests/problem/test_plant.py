"""A plant is accepted only if it is homogeneous, and defined for every direction and parameter value."""

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.errors import InputError
from verifier.problem import Problem, limits
from verifier.problem.dynamics import step
from verifier.problem.expressions import names

PARAMETERS = {"k": [0, 1], "zero": 0, "p": 3}


def with_map(component, **keys):
    keys = {"sensor": [1, 0], "parameters": PARAMETERS} | keys
    return Problem([{"map": [component, "x2"]}, "[1 0; 0 1]"], **keys)


@pytest.mark.parametrize(
    "component",
    [
        "0",
        "x1 + zero + zero*x2^2",
        "max(x1, 0) - min(x1, k*x2, -x1)",
        "x1^3/(x1^2 + 1e-12*x2^2)",
        "x1*x2/(abs(x1) + abs(x2))",
        "(abs(x1)^p + abs(x2)^p)^(1/p)",
        "(x1^2 + x2^2)^-0.5*x1^2",
        "sqrt(x1^2)",
        "sqrt(abs(x1*x2))",
        "sqrt(x1^2 - 2*x1*x2 + x2^2)",
        "sqrt(x1^2 + k*x2^2)",
        "sqrt(x1^2 + 2*k*x1*x2 + x2^2)",
        "x1*sqrt(1 - sin(3*k)^2)",
        "x1*2^pi*exp(-k)",
    ],
)
def test_maps_that_are_accepted(component):
    assert names(with_map(component).modes[0].map[0]) <= {"x1", "x2", "k"}


@pytest.mark.parametrize(
    ("component", "reason"),
    [
        ("1", '"1" has degree 0'),
        ("x1 + 0.1", '"0.1" has degree 0'),
        ("x1*x2 + x1", r'"x1\*x2" has degree 2'),
        ("max(x1, k)", '"k" has degree 0'),
        ("sqrt(abs(x1))", "has degree 1/2"),
        ("sin(x1)", r'"sin\(x1\)" takes sin'),
        ("abs(x1)^pi", "not a rational constant"),
        ("2^x1", "not a rational constant"),
        ("x1*2^k", "depends on k"),
        ("x1^2/x2", r'division by zero\): "x2" is zero in the direction \(x1, x2\) = \(1, 0\)'),
        ("x1^2/(x1 - sqrt(2)*x2)", r"is zero in the direction \(x1, x2\) = \(-?1, -?0\.707107\)"),
        ("x1^2/(x1 - pi*x2)", "zero in the direction"),
        ("x1^3/(x1 - x2/3)^2", "zero in the direction"),
        ("x1^3/(x1^2 + k*x2^2)", "zero at k = 0 in the direction"),
        ("x1^2*x2^-1", "division by zero"),
        ("x1 + 0/x2", "division by zero"),
        ("sqrt(x1*x2)", r'"x1\*x2" is negative in the direction'),
        ("sqrt(x1^2 - 1e-30*x2^2)", "is negative"),
        ("sqrt(x1)^2", r'"x1" is negative'),
        ("(x1^3)^(1/3)", "is negative"),
        ("x1^2*(x2^2)^-0.5", "zero or negative"),
        ("x1/(k - 0.3)", "zero at k = 0.3"),
        ("x1/sin(pi)", "may be zero"),
        ("x1*(-8)^(1/3)", "negative"),
        ("x1*exp(1e9*k)", "past the limit"),
        ("x1*exp(-1e9)", "past the limit"),
    ],
)
def test_maps_that_are_refused_with_the_term_at_fault(component, reason):
    with pytest.raises(InputError, match=rf"modes\[0\], map, first entry: .*{reason}"):
        with_map(component)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"sensor": [1, "k"]}, "cannot depend on k.*sensor_tolerance"),
        ({"sensor": ["sin(pi)", 0]}, "sensor is zero"),
        ({"sensor_tolerance": "k"}, "cannot depend on k"),
        ({"sensor_tolerance": "pi/2"}, "less than pi/2"),
        ({"sensor_tolerance": -0.01}, "at least 0"),
        ({"sample_time": "k"}, "not positive at k = 0"),
        ({"parameters": {"a": [0, 1], "b": "2*a", "c": [0, "b"]}}, "parameters.c: .* cannot depend on a"),
    ],
)
def test_other_values_that_are_refused(keys, reason):
    with pytest.raises(InputError, match=reason):
        with_map("x1", **keys)


def test_a_fixed_parameter_may_follow_a_ranged_one_and_a_range_may_be_a_point():
    problem = with_map("b*x1", parameters={"b": "2*a", "z": ["pi/5", "pi/5"], "a": [0, 1]})
    assert list(problem.ranges) == ["a", "z"]
    assert str(problem.modes[0].map[0]) == "2*a*x1"


@pytest.mark.parametrize("allowance", ["PROOF_OPERATIONS", "PROOF_QUERIES"])
def test_the_work_on_one_problem_is_limited(monkeypatch, allowance):
    monkeypatch.setattr(limits, allowance, 0)
    with pytest.raises(InputError, match="more work than the limit"):
        with_map("sqrt(k)*x1")


FORMS = [
    "({} + {})",
    "({} - {})",
    "max({}, {})",
    "sqrt({}*{})",
    "sqrt({}^2 + {}^2)",
    "({}^2/{})",
    "(abs({})*{})",
]
COMPONENTS = st.recursive(
    st.sampled_from(["x1", "x2", "(k*x1)", "(-x2/2)", "(abs(x1) + abs(x2))"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=4,
)


@given(COMPONENTS)
def test_an_accepted_map_is_real_and_homogeneous_by_an_independent_evaluation(component):
    try:
        problem = with_map(component)
    except InputError:
        return
    for x1, x2 in [(a, b) for a in (-2, -1, 0, 1, 2) for b in (-2, -1, 0, 1, 2) if a or b]:
        for k in (0, 0.5, 1):
            scope = {"sqrt": mpmath.sqrt, "x1": 4 * x1, "x2": 4 * x2, "k": k}
            expected = eval(component.replace("^", "**"), scope)
            assert mpmath.almosteq(4 * step(problem, 0, (x1, x2), {"k": k})[0], expected, 1e-7)
