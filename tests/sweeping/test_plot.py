import io
import math
from pathlib import Path

from matplotlib.figure import Figure

from verifier import Sweep, SweepPoint


def drawn(*points):
    figure = Figure()
    ax = Sweep(points, Path()).plot(figure.add_subplot())
    figure.savefig(io.BytesIO(), format="svg")
    return ax


def point(k, time, rate):
    parameters, values = {"k": k, "T": str(time)}, {"k": None, "T": time}
    if rate is None:
        return SweepPoint(parameters, values, "refuted")
    return SweepPoint(parameters, values, "proved", rate=rate, rate_per_time=rate / time)


def test_lines_run_in_order_along_the_longest_axis_and_break_where_nothing_is_proved():
    ax = drawn(point("a", 4, 2), point("a", 1, 1), point("a", 2, None), point("b", 1, 0.5))
    x, y = ax.lines[0].get_data()
    assert (list(x), y[0], math.isnan(y[1]), y[2]) == ([1, 2, 4], 1, True, 0.5)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("T", "proved rate per unit of time")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["k = a", "k = b", "refuted"]
    assert ax.get_title() == "Best at k = a, T = 1"


def test_ranges_are_spaced_equally_and_text_is_not_typeset():
    ax = drawn(point("[1,2]", 1, 1), point(r"$\nonsense{$", 1, 2))
    assert [text.get_text() for text in ax.get_xticklabels()] == ["[1,2]", r"$\nonsense{$"]
    assert list(ax.get_xticks()) == [0, 1]


def test_a_sweep_with_nothing_proved_still_shows_its_points():
    ax = drawn(point("a", 5, None), point("a", 7, None))
    low, high = ax.get_xlim()
    assert ax.get_title() == "No rate was proved"
    assert low < 5 < 7 < high
