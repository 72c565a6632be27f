"""preview.tex, which shows a paper's tables and figures, and the README of its supplement."""

from collections.abc import Iterator, Mapping, Sequence

from virialab import __version__
from virialab.analysis.results import LimitNote
from virialab.core.text import one_line
from virialab.reports.latex_table import TEXT_WIDTH, as_latex_floats, breakable, typeset
from virialab.reports.notation import formula
from virialab.reports.paper.tables import Paper, PaperTable
from virialab.reports.plots.panels import PAGE_WIDTH, Plot
from virialab.reports.report.finding_tables import MOST_FINDINGS, decisions_table, listed_findings

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[textwidth=%dpt,textheight=690pt]{geometry}
\usepackage{graphicx,longtable}
%% Here nothing floats, so that all stands in order.
\makeatletter
\newcommand{\inplace}[1]{\par\bigskip\noindent\minipage{\linewidth}\def\@captype{#1}}
\renewenvironment{table}[1][]{\inplace{table}}{\endminipage\par}
\renewenvironment{figure}[1][]{\inplace{figure}}{\endminipage\par}
\makeatother
%% A dollar sign from the outline fonts, which every installation has.
\UndeclareTextCommand{\textdollar}{TS1}\DeclareTextCommandDefault{\textdollar}{{\upshape\char36}}
\setlength{\parindent}{0pt}\setlength{\emergencystretch}{4em}"""


def latex_file(paper: Paper, name: str, table: PaperTable) -> str:
    """Return the content of one table's .tex file."""
    labels = (name if number == 1 else f"{name}-further" for number in range(1, len(table.captioned) + 1))
    floats = [
        as_latex_floats(t, paper.caption(c), label)
        for (c, t), label in zip(table.captioned, labels, strict=True)
    ]
    heading = f"% Written by virialab {__version__}. It needs the package longtable, and {TEXT_WIDTH:.0f} pt of width."
    return f"{heading}\n{''.join(floats) or '% There is nothing to list.'}\n"


def _figure(paper: Paper, file: str, plot: Plot) -> str:
    size = f"width={plot.size[0] / PAGE_WIDTH:.2f}\\linewidth,height=0.8\\textheight,keepaspectratio"
    caption = typeset(paper.caption(f"{plot.title}. {plot.caption}"))
    return f"\\begin{{figure}}\\centering\n\\includegraphics[{size}]{{{file}}}\n\\caption{{{caption}}}\n\\end{{figure}}"


def _notes(paper: Paper) -> Iterator[str]:
    results = paper.subject.results
    yield from (note for note in results.notes if not isinstance(note, LimitNote))
    for part in results.parts:
        yield from (
            f"At {part.kelvin:.2f} K: {note}" for note in part.notes if not isinstance(note, LimitNote)
        )


def _listed(heading: str, lines: Sequence[str]) -> list[str]:
    paragraphs = (f"{{\\small\\raggedright {breakable(line, 200)}\\par}}\\smallskip" for line in lines)
    return [f"\\subsection*{{{heading}}}", *paragraphs] if lines else []


def _title(paper: Paper) -> str:
    study = paper.subject.study
    return one_line(study.title) or f"Virial coefficients of {' and '.join(map(formula, study.gases))}"


def preview(paper: Paper, tables: Sequence[str], figures: Mapping[str, Plot]) -> str:
    """Return a document that shows the tables of these names and the figures in these files, with the notes."""
    subject = paper.subject
    findings = [("" if one.decided else "UNSETTLED: ") + str(one) for _, one in listed_findings(subject)]
    lines = [
        _PREAMBLE % TEXT_WIDTH,
        r"\pagestyle{myheadings}\markright{SIMULATED: not a measurement}" if subject.simulated else "",
        r"\begin{document}",
        f"{{\\Large\\bfseries\\raggedright {breakable(_title(paper), 150)}\\par}}\\medskip",
        typeset(f"The tables give {paper.coverage}, and the figures and notes standard ones."),
        *(f"\\input{{{name}}}" for name in tables),
        as_latex_floats(
            decisions_table(subject), paper.caption("Readings left out or kept by decision."), "decisions"
        ),
        *_listed("Findings", findings[:MOST_FINDINGS]),
        *_listed("Notes on the reduction", list(_notes(paper))),
        *(_figure(paper, file, plot) for file, plot in figures.items()),
        r"\end{document}",
    ]
    return "\n".join(filter(None, lines)) + "\n"


def supplement_readme(paper: Paper, folders: Sequence[str]) -> str:
    """Return the README of the supplement. `folders` are those of its sources, if it has several."""
    subject, study = paper.subject, paper.subject.study
    layout = "This folder holds:"
    if folders:
        layout = f"`sources.txt` lists the {len(folders)} sources, which are reduced as one. Each one's folder holds:"
    facts = [
        _title(paper),
        subject.results.subject,
        *(f"{key.capitalize()}: {text}" for key, text in study.report if text),
        *([f"Measured: {' to '.join(dict.fromkeys(map(str, study.measured)))}"] if study.measured else []),
    ]
    simulated = "**SIMULATED.** These readings come from a model of the bench, and measure no real gas.\n\n"
    indented = "".join(f"    {one_line(fact)}\n" for fact in facts)  # as code, so that it stays text
    return f"""# Supplementary data

{simulated if subject.simulated else ""}{indented}
To reduce the readings again, install virialab {__version__} and run this here:

```sh
virialab reprocess . --out reprocessed
```

`reprocessed/results.json` then has the published results, which `expected-results.csv` lists, and
`reprocessed/report.html` shows the fits. Every u is a standard uncertainty (k = 1). The column `origin` marks a value
that rests on one from the literature.

{layout}

| File | Holds |
|---|---|
| `study.toml` | The gases, the temperatures, and all that the analysis is told about the apparatus and the samples |
| The tables that it names | Every reading, with the unit in each column's title, including those that are left out |
| `calibration.json`, if any | The correction of the gauge's readings, with its covariance |
| `decisions.toml`, if any | The readings that the authors left out or kept, and why |
"""
