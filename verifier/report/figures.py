"""From drawing functions to the bytes of a picture: the same bytes, whatever the user's matplotlibrc."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from verifier.report.style import GREY, INK

_STYLE = {
    "font.size": 10.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "switchcert",
}
_NO_METADATA = {"svg": dict.fromkeys(("Creator", "Date", "Format", "Type")), "png": {"Software": None}}
_FONTS = "'DejaVu Sans', Verdana, sans-serif"
_LINK = "{http://www.w3.org/1999/xlink}href"


def render(kind: str, inches: tuple[float, float], *rows: Sequence[Callable[[Axes], object]]) -> bytes:
    """An "svg" or a "png" with these rows of panels."""
    content = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A name may be in any script. A browser finds a font for it; a PNG shows boxes.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=inches, layout=ConstrainedLayoutEngine(h_pad=0.06, wspace=0.05))
        for row, axes in zip(rows, figure.subplots(len(rows), len(rows[0]), squeeze=False), strict=True):
            for draw, ax in zip(row, axes, strict=True):
                draw(ax)
        figure.savefig(content, format=kind, dpi=160, metadata=_NO_METADATA[kind])
    return content.getvalue() if kind == "png" else _compact(content.getvalue())


def as_url(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def inline(svg: bytes, name: str, description: str) -> str:
    """An SVG element for a page that holds others: its ids start with `name`, and it fills its box."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.partition("}")[2]
        if "id" in element.attrib:
            element.set("id", f"{name}-{element.get('id')}")
        for attribute in ("href", "clip-path"):
            if attribute in element.attrib:
                element.set(attribute, element.attrib[attribute].replace("#", f"#{name}-"))
    del root.attrib["width"], root.attrib["height"]
    root.attrib |= {"role": "img", "aria-label": description}
    return ElementTree.tostring(root, encoding="unicode")


def _compact(svg: bytes) -> bytes:
    """Drop what a browser does not need: digits below a hundredth of a point, and the names of groups."""
    root = ElementTree.fromstring(svg)
    root.attrib |= {"xmlns": root.tag[1:].partition("}")[0], "stroke-linejoin": "round"}
    for element in root.iter():
        element.tag = element.tag.partition("}")[2]
        element.tail = None
        if len(element):
            element.text = None
        if element.tag == "g":
            element.attrib.pop("id", None)
        elif element.tag == "defs":  # Matplotlib's style sheet would apply to a whole page.
            element[:] = [child for child in element if not child.tag.endswith("style")]
        if _LINK in element.attrib:
            element.set("href", element.attrib.pop(_LINK).replace("\n", ""))
        for attribute in sorted(element.attrib.keys() & {"d", "x", "y"}):
            element.set(attribute, " ".join(re.sub(r"(\.\d\d)\d+", r"\1", element.attrib[attribute]).split()))
        if "style" in element.attrib:
            element.set("style", re.sub("'DejaVu Sans'[^;]*", _FONTS, element.attrib["style"]))
    return ElementTree.tostring(root, encoding="unicode").encode()
