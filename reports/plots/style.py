"""Styled matplotlib figures, made without pyplot, as inline SVG or as files.

with styled_figure(6.5, 3.0) as figure:
    axes = figure.add_axes((0.1, 0.15, 0.87, 0.8))
    axes.set_title(literal(sample))
    axes.set_ylabel(f"B{subscript('ε')}")
    svg = inline_svg(figure, "b-eps", "What a screen reader says")
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup, escape
from matplotlib.figure import Figure
from matplotlib.text import Text

INK, MUTED = "#1c2430", "#5a6676"
# After Okabe and Ito: they stay distinct to colour-blind readers.
BLUE, ORANGE, GREEN, PURPLE = "#0b63a8", "#d55e00", "#009e73", "#6a3d9a"
RED = "#b3140a"

_STYLE: Any = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place saves measuring every tick
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, PURPLE]})",
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {"color": MUTED, "direction": "in", "labelsize": 8, "major.width": 0.6}.items()
    },
    "svg.fonttype": "none",
    "svg.hashsalt": "virialab",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
# Invisible marks, which `literal` never lets through. Mathtext is too slow for a whole report.
_LOWER, _RAISE = "\u2063", "\u2064"
_SUBSCRIPT = re.compile(f"{_LOWER}(.*?){_RAISE}")
_TAG = re.compile(r"<[^>]+>")
_ID = re.compile(r'(\bid="|href="#|url\(#)')


@contextmanager
def styled_figure(width: float, height: float) -> Iterator[Figure]:
    """A figure of that many inches. Draw and save it inside the block; the user's matplotlibrc is ignored."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the browser has other fonts
        yield Figure(figsize=(width, height), dpi=72)


def literal(text: str) -> str:
    """A user's text, safe to draw. For a legend pass it in `labels=`, which shows a leading underscore."""
    return "".join(character if character.isprintable() else " " for character in text)


def subscript(text: str) -> str:
    return f"{_LOWER}{text}{_RAISE}"


def svg_text(figure: Figure) -> str:
    """A standalone SVG document whose text is still text."""
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    lowered = r'<tspan dy="0.3em" font-size="75%">\1</tspan><tspan dy="-0.225em">&#8203;</tspan>'
    return _SUBSCRIPT.sub(lowered, buffer.getvalue())


def typeset_subscripts(figure: Figure) -> None:
    """Turn the subscripts' marks, which only `svg_text` understands, into matplotlib's mathematics."""
    for text in figure.findobj(Text):
        if _LOWER in text.get_text():
            text.set_text(_SUBSCRIPT.sub(r"$_{\\mathrm{\1}}$", text.get_text()))
            text.set_parse_math(True)


def pdf_bytes(figure: Figure) -> bytes:
    typeset_subscripts(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return buffer.getvalue()


def inline_svg(figure: Figure, name: str, description: str = "") -> Markup:
    """An <svg> element for a page. `name`, unique on that page, prefixes every id."""
    document = svg_text(figure)
    svg = document[document.index("<svg") :]
    # Inline, matplotlib's style sheet would apply to the whole page.
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[\w.]+_\d+"', "<g", svg)
    svg = _TAG.sub(lambda tag: _ID.sub(rf"\g<1>{name}-", tag[0]), svg)
    opening = f'<svg class="plot" role="img" aria-label="{escape(description)}" stroke-linejoin="round"'
    return Markup(opening + re.sub(r">\n +<", "><", svg.removeprefix("<svg")))
