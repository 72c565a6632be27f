"""What a kind of series supplies to the rigorous fit."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import State, Values
from virialab.analysis.rigorous.measurement.readings import CellStep, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import Uncertain
from virialab.config.assumptions import CellProperties
from virialab.records.study import Setup, Study

# A sample's readings, by the name of their model.
ByModel = dict[str, Readings]
# For each merged run, a number that is the same for runs whose readings show the same apparatus.
Builds = Mapping[str, int]


@dataclass(frozen=True)
class FurtherTerms:
    """What one kind of reading adds to a sample's fit."""

    # They replace the expected ones.
    inputs: dict[str, Uncertain]
    # Further unknowns, and where the fit starts.
    free: list[str]
    start: dict[str, float]
    priors: dict[str, Uncertain]


@dataclass
class SharedConstants:
    """Constants of the apparatus that the samples of one temperature give together, by name in the equation."""

    values: dict[str, Uncertain] = field(default_factory=dict)
    # What a sample takes instead, where they disagree.
    by_sample: dict[str, dict[str, Uncertain]] = field(default_factory=dict)
    # The samples whose known B_p and C_p gave the constants, and so are no results.
    spent: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    # The cells as stated and the constant found for them, by which merged runs are told to be of one build.
    of_build: tuple[CellProperties, Uncertain] | None = None

    def of(self, sample: str) -> dict[str, Uncertain]:
        return self.values | self.by_sample.get(sample, {})


@dataclass(frozen=True)
class SeriesModel:
    """One kind's equation. Its weights, budget and Monte Carlo trials follow from which fields were read."""

    # In results.json, such as "isotherms"; and the kind of the series that it takes its readings from.
    name: str
    kind: str
    # From a series, and the temperature of readings that have none, to its usable steps.
    entries: Callable[[Any, float], Iterable[CellStep]]
    # The names of an entry's values. A temperature's begins with "temperature", and a vacuum capacitance is "c0".
    fields: tuple[str, ...]
    # Zero for true readings and true coefficients. It must take complex numbers.
    misfit: Callable[[Values, State, Reference], Numbers]
    # The coefficients that it determines. The first is the one by which its scatter is judged.
    fitted: tuple[str, ...]
    # From its values and a rough A_eps to rough densities: the range over which higher terms are needed.
    densities: Callable[[Values, float], Array]
    # For results.json: the title of a series' label, a column to plot residuals against, and their unit.
    group_title: str
    abscissa: Callable[[Values], dict[str, Array]]
    residual_unit: str
    residual_scale: float = 1.0
    # The fields that the bridge reads, and those that the gauge reads.
    capacitances: tuple[str, ...] = ()
    pressures: tuple[str, ...] = ()
    # A field, and the field of the step it follows that holds the very same reading.
    shared_reading: tuple[str, str] | None = None
    # Whether the bath may drift from one step to the next, as it does from one series to the next.
    bath_wanders: bool = False
    # What a sentence calls its readings, if not by `name`.
    title: str = ""

    # The rest are hooks, for a kind that needs more than an equation.
    # From its readings and the study's own setup to further fields: the parts of each drift.
    drift_parts: Callable[[Readings, Setup], dict[str, Array]] | None = None
    # Adds to a sample's readings the fields that depend on the whole study.
    prepare: Callable[[Study, str, ByModel, Builds], ByModel] | None = None
    # A B_p to start from, which needs no A_eps.
    rough_b_p: Callable[[Readings], float] | None = None
    # From the study, the sample, its readings, its expected values and the known inputs.
    terms: Callable[[Study, str, ByModel, Reference, Mapping[str, Uncertain]], FurtherTerms] | None = None
    # Inputs whose errors no other kind has. The weights allow for them where kinds are fitted together.
    own_inputs: tuple[str, ...] = ()
    # Whether its samples share constants of the apparatus, which `study.fit` finds before it fits any in earnest.
    shares_constants: bool = False
    # Whether that also sizes its scatter, so that merged runs are not weighed by theirs.
    judges_scatter: bool = False
    # Whether it can be fitted without the other readings of its series.
    stands_alone: bool = True
