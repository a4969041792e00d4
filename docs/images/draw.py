"""Draw the pictures of the README and the docs: python docs/images/draw.py"""

import math
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import verifier
from verifier.problem.dynamics import step_matrix
from verifier.report import figures, style

HERE = Path(__file__).parent
WORKED = HERE.parents[1] / "certificates"

CELL = math.radians(12)
ARC = math.pi / 2 + CELL * np.array([1, 6])
TILT_STEP = 0.1
STAGES = ("1. What is known", "2. A mode maps it", "3. The reading cuts it", "4. Rounded outward")

#: The far edge of a region whose tip is the origin, as complex numbers.
Edge = NDArray[np.complex128]


def decay() -> bytes:
    run = verifier.simulate(WORKED / "oscillator.json", steps=100)
    return figures.render("svg", (11.5, 3.9), [run.plot_plane, run.plot, run.plot_arc])


def triangles() -> bytes:
    """The same step of the oscillator's stiff mode, as each of the two observers accounts for it."""
    problem = verifier.load_problem(WORKED / "problems" / "oscillator.toml")
    matrix = np.array(step_matrix(problem, 1).tolist(), dtype=float)
    panels = []
    for name, known, cover in (
        ("The paper's arc", _circle(ARC), _sector),
        ("A triangle", _chord(ARC), _triangle),
    ):
        x1, x2 = matrix @ [known.real, known.imag]
        image = x1 + 1j * x2
        kept = image[image.real >= 0]
        stages = [(known, None), (image, None), (kept, image), (kept, cover(kept, image))]
        for column, (edge, outer) in enumerate(stages):
            panels.append(partial(_draw_stage, row=name, column=column, edge=edge, outer=outer))
    return figures.render("svg", (9.6, 4.3), panels[:4], panels[4:])


def _circle(angles: NDArray[np.float64]) -> Edge:
    return np.exp(1j * np.linspace(angles[0], angles[1], 400))


def _chord(angles: NDArray[np.float64]) -> Edge:
    return np.linspace(np.exp(1j * angles[0]), np.exp(1j * angles[1]), 400)


def _whole_cells(edge: Edge) -> NDArray[np.float64]:
    cells = (np.angle(edge) - math.pi / 2) / CELL
    return math.pi / 2 + CELL * np.array([math.floor(cells.min()), math.ceil(cells.max())])


def _sector(kept: Edge, image: Edge) -> Edge:
    """The paper charges every direction the worst growth anywhere on the arc."""
    return np.asarray(abs(image).max() * _circle(_whole_cells(kept)))


def _triangle(kept: Edge, _image: Edge) -> Edge:
    """The least triangle on whole cells, of the nearest tilt that the observer has, that covers the piece."""
    rays = np.exp(1j * _whole_cells(kept))
    corners = [kept[[0, -1]].real, kept[[0, -1]].imag]
    gauge = np.linalg.solve(np.transpose(corners), [1, 1]) @ [rays.real, rays.imag]
    tilt = TILT_STEP * round(math.log(gauge[1] / gauge[0]) / TILT_STEP)
    tips = rays * np.exp([tilt / 2, -tilt / 2])
    scale = np.linalg.solve([tips.real, tips.imag], corners).sum(axis=0).max()
    return np.asarray(scale * tips)


def _draw_stage(ax: Axes, *, row: str, column: int, edge: Edge, outer: Edge | None) -> None:
    for ray in np.exp(1j * (math.pi / 2 + CELL * np.arange(-7, 8))):
        ax.plot([0, 3 * ray.real], [0, 3 * ray.imag], color=style.FAINT, linewidth=0.5, zorder=0)
    is_rounded = column == len(STAGES) - 1
    if outer is not None:
        look = (
            {"fc": "#fbdcb0", "ec": style.RED} if is_rounded else {"fc": "none", "ec": style.GREY, "ls": ":"}
        )
        ax.fill([0, *outer.real], [0, *outer.imag], **look)
    ax.fill([0, *edge.real], [0, *edge.imag], facecolor=style.PALE_BLUE, edgecolor=style.BLUE, linewidth=1.3)
    ax.axvline(0, color=style.INK, linewidth=1, linestyle=(0, (4, 3)))
    if column == 0:
        ax.set_ylabel(row, weight="bold")
        ax.text(0.06, 1.55, "sensor's line", size="small")
    if column == 2:
        ax.text(0.3, 1.5, "reads +1", size="small")
    if is_rounded and outer is not None:
        waste = f"{_area(outer) / _area(edge):.1f} times\nthe area"
        ax.text(-0.1, 1.1, waste, color=style.RED, ha="right", weight="bold")
    if ax.get_subplotspec().is_first_row():
        ax.set_title(STAGES[column], size="medium")
    ax.set(xlim=(-1.1, 1.1), ylim=(-0.05, 1.8), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(False)


def _area(edge: Edge) -> float:
    return float(abs((edge[:-1].conj() * edge[1:]).imag.sum()) / 2)


if __name__ == "__main__":
    for picture in (triangles, decay):
        (HERE / f"{picture.__name__}.svg").write_bytes(picture())
