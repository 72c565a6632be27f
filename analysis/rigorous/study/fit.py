"""A whole study: every sample, then their compositions, the mixing rules and the quadrupole moment."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from virialab.analysis.physics.induced_dipoles import whole_terms
from virialab.analysis.physics.molecular import Terms
from virialab.analysis.quadrupole import USUAL_MOMENT, induction_term, probe_pair, solve_moment
from virialab.analysis.results import Place
from virialab.analysis.rigorous.influences.inputs import bench_inputs, from_literature
from virialab.analysis.rigorous.influences.measured_drifts import with_rates
from virialab.analysis.rigorous.influences.setups import other_setups_inputs
from virialab.analysis.rigorous.kinds import MODELS, arrange_series, can_give, gives_density
from virialab.analysis.rigorous.kinds.base import SharedConstants
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.fit import NoFit, SampleFit, fit_sample, measured_coefficients
from virialab.analysis.rigorous.study.cell_constant import add_cell_constants
from virialab.analysis.rigorous.study.composition import Composition, certified_x
from virialab.analysis.rigorous.study.mixing import (
    CROSS_FACTORS,
    MixingFit,
    MixingPoint,
    fit_mixing_rule,
    pure_gas_shares,
)
from virialab.analysis.uncertain import Uncertain, linearised
from virialab.analysis.volume_ratio import volume_delta
from virialab.config.fields import Estimate
from virialab.records.cells import characterising_samples
from virialab.records.study import Setup, Study

Fitter = Callable[[Study, str, dict[str, Readings], Mapping[str, Uncertain]], SampleFit]
# One for each model that `shares_constants`.
_CONSTANT_FINDERS = (add_cell_constants,)


def readings_by_sample(study: Study, builds: Mapping[str, int]) -> dict[str, dict[str, Readings]]:
    series = defaultdict(list)
    for each in with_rates(study.series, study.setup):
        if each.measures_sample:
            series[each.labels["sample"]].append(each)
    readings = {sample: arrange_series(of_sample, study.setups) for sample, of_sample in series.items()}
    for sample, kind in [(sample, kind) for sample, kinds in readings.items() for kind in kinds]:
        if prepare := MODELS[kind].prepare:
            readings[sample] = prepare(study, sample, readings[sample], builds)
    return readings


class StudyFit:
    """The fit of every sample of a study. A coefficient that the readings cannot determine is left out."""

    def __init__(
        self,
        study: Study,
        readings: dict[str, dict[str, Readings]] | None = None,
        fit: Fitter = fit_sample,
        excesses: Mapping[Place, Uncertain] | None = None,
        rules: Collection[str] | None = None,
        builds: Mapping[str, int] | None = None,
    ) -> None:
        """A caller that tries many studies with samples in common can bring their `readings` and its own `fit`.

        `excesses` are further errors of the samples' coefficients, which the mixing rules then carry. With
        `rules`, only those mixing rules are fitted, and no quadrupole moment. Merged runs whose `builds` differ
        do not share their constants of the apparatus.
        """
        self.study, self._fit = study, fit
        self.delta = volume_delta(study)
        self.bench = bench_inputs(study, self.delta)
        self.bench |= other_setups_inputs(study, self.bench, self._inputs_under)
        self.readings = readings or readings_by_sample(study, builds or {})
        self.constants = SharedConstants()
        for find_constants in _CONSTANT_FINDERS:
            find_constants(self.constants, study, self.readings, self._trial_fit, builds or {})
        self.fits: dict[str, SampleFit] = {}
        # Why a sample's readings could not all be fitted together.
        self.failures: dict[str, str] = {}
        self.samples: dict[str, dict[str, Uncertain]] = {}
        self.compositions: dict[str, Composition] = {}
        self.rules: dict[str, MixingFit] = {}
        self.terms: Terms = {}
        self.b_ind = Uncertain(0.0)
        self.quadrupole: Uncertain | None = None
        # 1, with the errors that the molecular constants give the quadrupole moment.
        self.model_factor = Uncertain(1.0)
        # A sample without isotherms may borrow A_eps from pure ones that have them.
        for sample in sorted(self.readings, key=lambda name: not can_give(self.readings[name], "A_eps")):
            self._fit_sample(sample)
        self.samples = {name: self.samples[name] for name in self.readings if self.samples.get(name)}
        for (_, sample, name), excess in (excesses or {}).items():
            if name in self.samples.get(sample, {}):
                self.samples[sample][name] += excess
        if len(study.gases) == 2:
            self._add_compositions()
            for name in CROSS_FACTORS if rules is None else rules:
                with suppress(ValueError):
                    self.rules[name] = fit_mixing_rule(name, self._mixing_points(name))
            for name, rule in self.rules.items():
                for sample, excess in rule.sample_excesses.items():
                    self.samples[sample][name] += excess
            with suppress(ValueError):
                if rules is None:
                    self._add_quadrupole()

    def _inputs_under(self, setup: Setup) -> dict[str, Uncertain]:
        # At the study's temperature, so that setups on one scale share the error of T − T90.
        here = replace(setup, temperature=Estimate(self.study.temperature.value, setup.temperature.u))
        return bench_inputs(self.study.under(here), volume_delta(self.study, setup.cells))

    def _trial_fit(self, sample: str, more: Mapping[str, Uncertain]) -> SampleFit | None:
        try:
            return self._fit(self.study, sample, self.readings[sample], {**self.bench, **more})
        except NoFit:
            return None

    def _fit_sample(self, sample: str) -> None:
        """Fit a sample's readings together, or if they fit no gas, the first kind of them that does alone."""
        readings, known = self.readings[sample], self.bench | self.constants.of(sample)
        gas = self.study.pure_gas(sample)
        if a_eps := self.pure_a_eps(gas) if gas else self._certified_a_eps(sample):
            known["A_eps"] = a_eps
        alone = [{kind: each} for kind, each in readings.items() if MODELS[kind].stands_alone]
        for chosen in [readings, *alone] if len(readings) > 1 else alone:
            try:
                fit = self.fits[sample] = self._fit(self.study, sample, chosen, known)
            except NoFit as reason:
                self.failures.setdefault(sample, str(reason))
                continue
            found = measured_coefficients(fit.fitted, fit.inputs, chosen)
            if not (
                gas or a_eps or can_give(chosen, "A_eps")
            ):  # a mixture's other coefficients need its A_eps
                found = {
                    name: found[name] for name in ("B_p", "C_p") if name in found and gives_density(chosen)
                }
            spent = {"B_p", "C_p"} if sample in self.constants.spent else set()
            if fit.rests_on_prior("C_p"):
                spent.add("C_p")
            self.samples[sample] = {name: number for name, number in found.items() if name not in spent}
            return

    def measured(self, gas: str, name: str) -> dict[str, Uncertain]:
        """The coefficient of each pure sample of this gas that has it."""
        pure = (sample for sample in self.samples if self.study.pure_gas(sample) == gas)
        return {sample: self.samples[sample][name] for sample in pure if name in self.samples[sample]}

    def pure_a_eps(self, gas: str) -> Uncertain | None:
        if not (measured := self.measured(gas, "A_eps")):
            return from_literature(self.study, gas, "A_eps")
        weighted = [(share, measured[sample]) for sample, share in pure_gas_shares(measured).items()]
        return linearised(sum(share * number.value for share, number in weighted), weighted)

    def _certified_a_eps(self, sample: str) -> Uncertain | None:
        """That of a mixture whose certificate gives its x, if its own readings cannot."""
        x = certified_x(self.study, sample)
        if x is None or can_give(self.readings[sample], "A_eps"):
            return None
        first, second = map(self.pure_a_eps, self.study.gases)
        return first + x * (second - first) if first and second else None

    def _add_compositions(self) -> None:
        first, second = map(self.pure_a_eps, self.study.gases)
        for sample, found in self.samples.items():
            if gas := self.study.pure_gas(sample):
                self.samples[sample] = {"x": Uncertain(self.study.gases.index(gas)), **found}
                continue
            measured, certified = None, certified_x(self.study, sample)
            if "A_eps" in found and first and second and first.value != second.value:
                measured = (found["A_eps"] - first) / (second - first)
            if measured or certified:
                composition = self.compositions[sample] = Composition(measured, certified)
                self.samples[sample] = {"x": composition.x + composition.doubt(sample), **found}

    def _mixing_points(self, name: str) -> list[MixingPoint]:
        points = [
            MixingPoint(s, found["x"], found[name])
            for s, found in self.samples.items()
            if {"x", name} <= {*found}
        ]
        return points + [
            MixingPoint(gas, Uncertain(x), stated, measured=False)
            for x, gas in enumerate(self.study.gases)
            if not self.measured(gas, name) and (stated := from_literature(self.study, gas, name))
        ]

    def _add_quadrupole(self) -> None:
        pair = probe_pair(self.study)
        self.terms, self.b_ind = whole_terms(pair, USUAL_MOMENT), induction_term(self.study, pair)
        if "B_eps" in self.rules:
            orientation = self.rules["B_eps"].coefficients["B_eps_12"] - self.b_ind
            self.quadrupole, self.terms, self.model_factor = solve_moment(pair, orientation)

    def literature_places(self) -> set[Place]:
        """Return the places of the results that only repeat the literature.

        They are a mixing rule's end where no pure sample stands, and the samples that characterised the cells.
        """
        repeated = characterising_samples(self.study)
        places: set[Place] = {
            ("samples", s, name) for s in repeated for name in self.samples.get(s, {}) if name != "x"
        }
        for name, rule in self.rules.items():
            for gas, pair in zip(self.study.gases, ("11", "22"), strict=True):
                given = [point for point in rule.points if not point.measured and point.name == gas]
                if given or set() < self.measured(gas, name).keys() <= set(repeated):
                    places.add(("mixture", f"{name}_{pair}"))
        return places

    def results(self) -> dict[Place, Uncertain]:
        found: dict[Place, Uncertain] = {
            ("samples", sample, name): number
            for sample, numbers in self.samples.items()
            for name, number in numbers.items()
        }
        for rule in self.rules.values():
            found |= {("mixture", name): number for name, number in rule.coefficients.items()}
        if self.quadrupole:
            found["quadrupole",] = self.quadrupole
        return found
