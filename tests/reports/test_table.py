"""One table, in each medium."""

import csv
import io
import re
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from virialab.core.table import Column, Flagged, Number, Symbolic, Table
from virialab.records.tables.writing import as_csv
from virialab.reports.html_table import as_html
from virialab.reports.latex_table import as_latex, escaped
from virialab.terminal.tables import as_rich, split_to_fit

HOSTILE = ["<b>x</b>", "[red]x[/red]", ":smile:", "=1+1", "@SUM(A1)", "B_eps", r"\input{a}", 'a"&amp;']


def results():
    columns = [Column.names("Sample"), Column.quantity(Symbolic("B_eps_12"), "cm6/mol2"), Column("gap/u")]
    table = Table(columns, note=Symbolic("B_p has 2x."))
    table.add("M_08", Number(-10.4812345678, 0.5234), Number(-1.26, text="-1.3"))
    table.add("Θ", Number(3.381e-26, 1.04e-27), Flagged("fail"), style="total")
    table.add("none")
    return table


def everywhere(text):
    return Table([Column.text(text), Column(text, over=text)], [[text, text]], note=text)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts += [data] if data.strip() else []


def on_terminal(table):
    console = Console(file=io.StringIO(), width=200, color_system=None)
    console.print(as_rich(table))
    return console.file.getvalue()


def in_spreadsheet(table, **options):
    return list(csv.reader(io.StringIO(as_csv(table, **options).decode("utf-8-sig"))))


def test_a_page_typesets_symbols_units_and_numbers():
    html = as_html(results())
    assert '<th class="number">B<sub>ε12</sub><small>cm⁶/mol²</small></th>' in html
    assert Page(html).texts[5:11] == ["M_08", "−10.48 ± 0.52", "−1.3", "Θ", "(3.38 ± 0.10) × 10⁻²⁶", "fail"]
    assert as_html(Table(results().columns)) == ""


def test_a_terminal_rounds_to_the_uncertainty():
    lines = [re.split(r"\s\s+", line.strip()) for line in on_terminal(results()).splitlines()]
    assert lines[3:5] == [["M_08", "-10.48 ± 0.52", "-1.3"], ["Θ", "(3.38 ± 0.10)e-26", "fail"]]


def test_a_wide_table_is_split_between_its_columns():
    assert [part.titles for part in split_to_fit(results(), 34)] == [["Sample", "B_eps_12", "gap/u"]]
    assert [part.titles for part in split_to_fit(results(), 33)] == [
        ["Sample", "B_eps_12"],
        ["Sample", "gap/u"],
    ]


def test_a_spreadsheet_gets_every_digit_and_a_column_for_u():
    assert in_spreadsheet(results()) == [
        ["Sample", "B_eps_12_cm6/mol2", "u_B_eps_12_cm6/mol2", "gap/u"],
        ["M_08", "-10.4812345678", "0.5234", "-1.26"],
        ["Θ", "3.381e-26", "1.04e-27", "fail"],
        ["none", "", "", ""],
    ]
    assert as_csv(Table([Column("x")], [[0.1 + 0.2]]), for_programs=True) == b"x\n0.30000000000000004\n"


def test_a_remark_goes_with_its_number_into_every_medium():
    table = Table([Column.quantity("B")], [[Number(-1.5, 0.25, remark="literature")]])
    assert "−1.50 ± 0.25 (literature)" in Page(as_html(table)).texts
    assert "-1.50 ± 0.25 (literature)" in on_terminal(table)
    assert "$-$1.50 & 0.25 (literature)" in as_latex(table)
    assert in_spreadsheet(table) == [["B", "u_B", "remark_B"], ["-1.5", "0.25", "literature"]]


def test_latex_has_rules_and_lines_up_the_uncertainties():
    rule = r"\noalign{\smallskip}\hline\noalign{\smallskip}"
    assert as_latex(results()).splitlines() == [
        r"\begin{tabular}{l r@{${}\pm{}$}l r}",
        rule,
        r"Sample & \multicolumn{2}{c}{$B_{\varepsilon 12}$} & gap/u \\",
        r" & \multicolumn{2}{c}{cm\textsuperscript{6}/mol\textsuperscript{2}} &  \\",
        rule,
        r"M\_08 & $-$10.48 & 0.52 & $-$1.3 \\",
        rule,
        r"\textbf{$\Theta$} & \textbf{(3.38} & \textbf{0.10) $\times$ 10\textsuperscript{$-$26}} & \textbf{fail} \\",
        r"none & \multicolumn{2}{c}{} &  \\",
        rule,
        r"\end{tabular}",
        r"\par\smallskip{\footnotesize\raggedright $B_{p}$ has 2x.\par}",
    ]


@pytest.mark.parametrize("text", HOSTILE)
def test_a_users_text_stays_text(text):
    table = everywhere(text)
    page = Page(as_html(table))
    assert page.texts == [text] * 6 and page.tags == {"div", "table", "thead", "tbody", "tr", "th", "td", "p"}
    assert on_terminal(table).count(text) == 5
    assert not any(cell.startswith(("=", "@")) for row in in_spreadsheet(table) for cell in row)
    assert as_latex(table).count(escaped(text)) == 6


def test_no_escape_code_reaches_a_terminal():
    assert not {"\x1b", "\x9b", "\x07"} & set(on_terminal(everywhere("a\x1b[2J\x9b31m\x1b]0;title\x07")))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("50% & #1_a $5 {b}", r"50\% \& \#1\_a \$5 \{b\}"),
        (r"\par^~", r"\textbackslash{}par\textasciicircum{}\textasciitilde{}"),
        ("[a]*<b>|", "{[}a{]}{*}$<$b$>$$|$"),
        ("a--b", "a-{}-b"),
        ("αλεµΔΛΩΑ", r"$\alpha$$\lambda$$\varepsilon$$\mu$$\Delta$$\Lambda$$\Omega$A"),
        ("N₂O at 30 °C", r"N\textsubscript{2}O at 30 $^\circ$C"),
        ("Mu\u0308ller, Gaß, é", r"M\"{u}ller, Ga\ss{}, \'{e}"),
        ("Ж\n\nx", "{[}U+0416{]} x"),
    ],
)
def test_latex_escapes(text, latex):
    assert escaped(text) == latex


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text(st.characters() | st.sampled_from("\\{}$&%#_^~\n")))
def test_no_text_can_break_the_latex_of_its_table(text):
    bare = re.sub(r"\\[#$%&_{}^~]|\$\^\\circ\$", "", escaped(text))
    assert bare.isascii() and bare.isprintable() and not set(bare) & set("#%&_^~") and "\\\\" not in bare
    assert bare.count("{") == bare.count("}") and bare.count("$") % 2 == 0


def test_old_programs_still_get_grids_and_sheets():
    from virialab.analysis.results import Quantity, Results
    from virialab.records.tables.writing import Sheet
    from virialab.reports.grid import Grid, Heading, Row
    from virialab.reports.result_tables import samples_table
    from virialab.terminal import Screen

    grid = samples_table(Results("rigorous", samples={"Ar": {"B_p": Quantity(-14.66, 0.36, "cm3/mol")}}))
    headings = [Heading("Sample", numeric=False, folded=True), Heading("B<sub>p</sub>", "cm³/mol")]
    assert grid == Grid(headings, [Row(["Ar", "−14.66 ± 0.36"])])
    assert in_spreadsheet(Sheet(["a"], [[1.5]])) == [["a"], ["1.5"]]
    Screen().show(Screen.table("sample", ["x"]))
