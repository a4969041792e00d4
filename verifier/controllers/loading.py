"""Reading a controller for a plant, from a file of any format."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from verifier.controllers import limits
from verifier.controllers.draft import resolve
from verifier.controllers.labels import LabelMap, Modes, Readings
from verifier.controllers.machine import Controller
from verifier.controllers.readers import kiss2
from verifier.errors import InputError
from verifier.files import read_text

if TYPE_CHECKING:
    from verifier.problem import Problem


def load_controller(
    path: str | PathLike[str], problem: Problem, *, inputs: LabelMap = None, outputs: LabelMap = None
) -> Controller:
    """Read a controller for this plant."""
    readings = Readings(len(problem.sensors), inputs)
    modes = Modes([mode.name for mode in problem.modes], outputs)
    text = read_text(Path(path), what="controller", limit=limits.FILE_BYTES)
    try:
        return resolve(kiss2.read(text, readings.sensors), readings, modes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
