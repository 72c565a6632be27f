"""How each kind of series is shown in the report."""

from collections.abc import Callable
from typing import NamedTuple

from virialab.analysis.curves import marks
from virialab.analysis.curves.burnett import burnett_capacitance_fit, burnett_fit
from virialab.analysis.curves.series import PlottedFit, expansion_fit, isotherm_fit
from virialab.analysis.results import Results
from virialab.records.series.burnett import BurnettRun
from virialab.records.study import Expansion, Isotherm, Study
from virialab.reports.plots.panels import Scales


class SeriesPlot(NamedTuple):
    """A section of the report, with a panel for each sample."""

    kind: str
    # As in results.json, and for the figure's file.
    name: str
    heading: str
    title: str
    fit: Callable[[Study, Results, str], PlottedFit | None]
    scales: Scales
    x_label: str
    y_label: str
    # By method.
    captions: dict[str, str]
    # Whether it is one of the usual kinds.
    always: bool = True
    # Where a series' readings stand in it, so that those of a finding can be marked.
    coordinates: marks.Coordinates | None = None

    def is_expected_of(self, study: Study) -> bool:
        """Return whether a report without this plot says so. A study of a rarer kind lacks the usual ones by design."""
        if study.of_kind(self.kind):
            return self.always or self.name == self.kind
        return self.always and not any(study.of_kind(plot.kind) for plot in SERIES_PLOTS if not plot.always)


_WIDENED = "Bars are each reading's random standard uncertainty, widened by any excess scatter."
_AS_STATED = "Bars are the instruments' stated noise alone, so real readings may scatter by more."
ISOTHERMS = SeriesPlot(
    Isotherm.kind,
    "isotherms",
    "Isotherms",
    "f RT/p against p/RT",
    isotherm_fit,
    Scales(1e3, 1.0, 1e3),
    "p/RT (mol/L)",
    "f RT/p (cm³/mol); residual (10⁻³ cm³/mol)",
    {
        "classic": f"The line is the mean of those of each series and cell; its intercept is A_eps. {_AS_STATED}",
        "rigorous": "The curve is the joint fit to isotherms and expansions; its intercept differs from A_eps by "
        f"the shrinking of the capacitor. {_WIDENED}",
    },
    coordinates=marks.isotherm_coordinates,
)
EXPANSIONS = SeriesPlot(
    Expansion.kind,
    "expansions",
    "Cyclic expansions",
    "Δf against f",
    expansion_fit,
    Scales(1e3, 1e6, 1e6),
    "f (10⁻³)",
    "Δf (10⁻⁶); residual (10⁻⁶)",
    {
        "classic": f"Δf is f less its value two expansions later over R_d. The curve is a f² + b f³. {_AS_STATED}",
        "rigorous": "Δf is f less its value two expansions later over R_d. The curve is the joint fit, with the "
        f"swelling of the cells. {_WIDENED}",
    },
    coordinates=marks.expansion_coordinates,
)
BURNETT = SeriesPlot(
    BurnettRun.kind,
    "burnett",
    "Burnett runs",
    "The ratio of two steps' pressures against the first",
    burnett_fit,
    Scales(1e-6, 1.0, 1e6),
    "p (MPa)",
    "p over the next p; residual (10⁻⁶)",
    {"rigorous": f"The curve follows the fit, and meets zero pressure at the cell constant N. {_WIDENED}"},
    always=False,
    coordinates=marks.burnett_coordinates,
)
BURNETT_CAPACITANCES = SeriesPlot(
    BurnettRun.kind,
    "burnett-capacitances",
    "Capacitances of the Burnett runs",
    "C/C₀ − 1 against p",
    burnett_capacitance_fit,
    Scales(1e-6, 1e3, 1e6),
    "p (MPa)",
    "C/C₀ − 1 (10⁻³); residual (10⁻⁶)",
    {"rigorous": f"The curve follows the joint fit to pressures and capacitances. {_WIDENED}"},
    always=False,
    coordinates=marks.burnett_capacitance_coordinates,
)

# A new kind adds its plot here.
SERIES_PLOTS = [ISOTHERMS, EXPANSIONS, BURNETT, BURNETT_CAPACITANCES]
