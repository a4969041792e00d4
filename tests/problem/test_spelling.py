"""Values and matrices as they are typed and pasted."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.errors import InputError
from verifier.problem.expressions import parse
from verifier.problem.matrix_text import read_rows
from verifier.problem.spelling import strict_text


@pytest.mark.parametrize(
    ("typed", "strict"),
    [
        ("−3", "-3"),
        ("–k / 2", "-k / 2"),
        ("1E−3", "1E-3"),
        ("π/5", "pi/5"),
        ("Pi/5 + PI", "pi/5 + pi"),
        ("2π/5", "2*pi/5"),
        ("1/(2π)", "1/(2*pi)"),
        ("√2/2", "sqrt(2)/2"),
        ("3√(k + 1)", "3*sqrt(k + 1)"),
        ("2²", "2^(2)"),
        ("1.5×10⁻³", "1.5*10^(-3)"),
        ("2·10^3", "2*10^3"),
        ("x₁.^2 ./ Abs(x₂)", "x1^2 / abs(x2)"),
        ("2.*k", "2.*k"),
        ("np.cos(math.pi)", "cos(pi)"),
        ("-ω₀² * Δ", "-omega0^(2) * Delta"),
        ("\u00a01\t+\n2\u200b ", "1 + 2"),
        ("pitch + info", "pitch + info"),
    ],
)
def test_a_spelling_with_one_meaning_is_made_strict(typed, strict):
    assert strict_text(typed) == strict


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("1/2π", "operator is missing"),
        ("2^3π", "operator is missing"),
        ("√2π", "operator is missing"),
        ("kπ", "operator is missing"),
        ("π2", "operator is missing"),
        ("2²^3", "not expected"),
        ("2¹", "not expected"),
        ("1½", "not expected"),
        ("1·5", "decimal or a product"),
        ("2.9–3.1", "range or a difference"),
        ("3 ± 0.1", "with a range"),
        ("NaN", "not a finite number"),
        ("-Inf", "not a finite number"),
    ],
)
def test_a_spelling_with_two_meanings_is_refused(typed, reason):
    with pytest.raises(InputError, match=reason):
        parse(strict_text(typed))


@given(st.text() | st.text("12.eE−-π√²⁻×/^() kω₁", max_size=8))
def test_whatever_is_accepted_is_ascii_and_stays_as_it_is(typed):
    try:
        strict = strict_text(typed)
        parse(strict)
    except InputError:
        return
    assert strict.isascii()
    assert strict_text(strict) == strict


@pytest.mark.parametrize(
    "text",
    [
        "[0 1; -1 0]",
        "[0, 1; −1, 0];",
        "[ 0   1 ;\n -1\t0 ; ]",
        "[0 1\n-1 0]",
        "0 1; -1 0",
        "A = [0 ...\n 1; -1 0]",
        "[0 -1; 1 0]'",
        "[[0, 1], [-1, 0]]",
        "[[0 1]\n [-1 0]]",
    ],
)
def test_layouts_of_a_matrix(text):
    assert read_rows(text) == [["0", "1"], ["-1", "0"]]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("[1 -1; 0 1 - 2]", [["1", "-1"], ["0", "1 - 2"]]),
        ("[1-2 3- 4]", [["1-2", "3- 4"]]),
        ("[1 +2]", [["1", "+2"]]),
        ("[2 * -k 1e-3]", [["2 * -k", "1e-3"]]),
        ("[k (1 -2)]", [["k", "(1 -2)"]]),
        ("[cos (1) min(1, -2)]", [["cos (1)", "min(1, -2)"]]),
        ("[1. .5 π]", [["1.", ".5", "π"]]),
        ("[(2^3)^2 2^(3^2)]", [["(2^3)^2", "2^(3^2)"]]),
        ("[1,,2]", [["1", "", "2"]]),
    ],
)
def test_spaces_part_entries_as_in_matlab(text, rows):
    assert read_rows(text) == rows


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("[2^3^2 0]", "to MATLAB"),
        ("[abs(2^(1 + 2)^2) 0]", "to MATLAB"),
        ("2*[0 1; -1 0]", "not one matrix"),
        ("[0 1; -1 0]/2", "not one matrix"),
        ("[0 1; -1 0]*[1 0; 0 1]", "not one matrix"),
        ("[[0; 1] [-1; 0]]", "not one matrix"),
        ("[0 1; -1 0", "not one matrix"),
    ],
)
def test_matrix_texts_that_are_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        read_rows(text)


ENTRIES = st.sampled_from(
    ["1", "-2.", "+.5", "1e-3", "-k", "k - 1", "k-1", "max(k, -1)", "(k -1)/2", "2 * -pi"]
)


@given(
    st.lists(st.lists(ENTRIES, min_size=2, max_size=2), min_size=2, max_size=2),
    st.sampled_from([" ", "   ", ",", ", ", " , ", "\t"]),
    st.sampled_from([";", " ; ", "\n", ";\n "]),
)
def test_any_layout_gives_back_the_entries(rows, comma, semicolon):
    assert read_rows("[" + semicolon.join(comma.join(row) for row in rows) + "]") == rows


@given(st.text() | st.text("[];, \n1-k()^'.", max_size=14))
def test_splitting_never_loses_a_digit(text):
    try:
        rows = read_rows(text)
    except InputError:
        return
    assert "=" in text or sum(entry.count("1") for row in rows for entry in row) == text.count("1")
