import re
from xml.etree import ElementTree

import matplotlib
import pytest

from virialab.reports.plots.style import inline_svg, literal, pdf_bytes, styled_figure, subscript


def drawn(name, title):
    with styled_figure(3, 2) as figure:
        axes = figure.add_axes((0.2, 0.2, 0.7, 0.6))
        axes.plot([1, 2], [3, 4], "o-")
        axes.set_title(literal(title))
        axes.set_ylabel(f"B{subscript('ε')}")
        return str(inline_svg(figure, name, title)), pdf_bytes(figure)


@pytest.mark.parametrize("title", ["<script>", "$x_", r"$\frac$", 'id="a" url(#b)', "氩 & Ar"])
def test_users_text_is_drawn_as_it_is(title):
    svg, pdf = drawn("a", title)
    assert title in ElementTree.fromstring(svg).itertext()
    assert pdf.startswith(b"%PDF")


def test_two_plots_share_no_id_and_keep_their_references():
    first, second = (drawn(name, "same")[0] for name in "ab")
    ids = [set(re.findall(r'\bid="([^"]+)"', svg)) for svg in (first, second)]
    assert not ids[0] & ids[1]
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', first)) == ids[0]


def test_the_style_does_not_outlive_the_figure():
    with matplotlib.rc_context({"font.size": 31}):
        assert "31px" not in drawn("a", "title")[0]
        assert matplotlib.rcParams["font.size"] == 31
