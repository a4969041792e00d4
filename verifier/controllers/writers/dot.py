"""Graphviz DOT, in the dialect of AALpy and LearnLib."""

import html
from collections.abc import Sequence

from verifier.controllers.labels import reading_signs
from verifier.controllers.machine import Controller, transitions
from verifier.controllers.writers.text import harmless, legend, mode_labels, remarks

_LONGEST_NAME = 100


def write(controller: Controller, comment: Sequence[str], mode_names: Sequence[str]) -> str:
    modes = mode_labels(mode_names)
    lines = [
        *remarks("//", [*comment, "An edge is labelled reading / mode.", *legend(mode_names)]),
        "digraph controller {",
        *(f'  s{state} [label="{_escape(name)}"];' for state, name in enumerate(controller.names)),
        *(
            f'  s{state} -> s{target} [label="{reading_signs(reading, controller.sensors)} / {modes[mode]}"];'
            for state, reading, mode, target in transitions(controller)
        ),
        '  __start0 [label="", shape=none];',
        f"  __start0 -> s{controller.initial};",
        "}",
    ]
    return "\n".join(lines) + "\n"


def _escape(name: str) -> str:
    """Graphviz reads entities in any label, and a backslash starts an escape of its own."""
    shown = "".join(letter if letter.isprintable() else harmless(letter) for letter in name[:_LONGEST_NAME])
    return html.escape(shown, quote=False).replace("\\", "\\\\").replace('"', "&quot;")
