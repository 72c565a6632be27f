"""Every figure of a study, for the report or as files."""

from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.figure import Figure

from virialab.reports.plots.context import history_plots, quadrupole_plots, truth_plots
from virialab.reports.plots.fits import EXPANSIONS, ISOTHERMS, gauge_plots, mixing_plots, sample_plots
from virialab.reports.plots.panels import Plot, write
from virialab.reports.plots.style import PURPLE, styled_figure
from virialab.reports.report.subject import Subject


def plots_by_topic(subject: Subject) -> dict[str, list[Plot]]:
    """In the report's order. A topic that the data cannot give has no plot."""
    return {
        "gauge": gauge_plots(subject),
        "isotherms": sample_plots(subject, ISOTHERMS),
        "expansions": sample_plots(subject, EXPANSIONS),
        "mixing": mixing_plots(subject),
        "quadrupole": quadrupole_plots(subject),
        "truth": truth_plots(subject),
        "history": history_plots(subject),
    }


@contextmanager
def drawn(plot: Plot, simulated: bool) -> Iterator[Figure]:
    """Save it inside the block. A figure may travel alone, so it says itself that it is simulated."""
    width, height = plot.size
    with styled_figure(width, height) as figure:
        plot.draw(figure)
        if simulated:
            write(
                figure,
                width - 0.08,
                height - 0.14,
                "SIMULATED",
                ha="right",
                color=PURPLE,
                fontsize=7,
                weight="bold",
            )
        yield figure
