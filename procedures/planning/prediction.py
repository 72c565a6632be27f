"""The uncertainties that the rigorous reduction would give a campaign's expected readings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from virialab.analysis.results import UNITS, Place, Quantity
from virialab.analysis.rigorous.influences.drifts import AS_MEASURED
from virialab.analysis.rigorous.influences.measured_drifts import with_rates
from virialab.analysis.rigorous.influences.random_errors import SHARED_SOURCES
from virialab.analysis.rigorous.kinds import MODELS, arrange_series, can_give
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.fit import SampleFit, fit_sample
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.temperatures import fit_dependence
from virialab.analysis.uncertain import Uncertain
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import Visit, visits
from virialab.procedures.planning.expected_study import at_visit, blank_study, expected_series
from virialab.records.calibration import Calibration
from virialab.records.study import Series, Study


@dataclass(frozen=True)
class Forecast:
    """A result as it is expected. `random` is the part of its uncertainty that more readings would reduce."""

    expected: Quantity
    random: float

    @property
    def largest(self) -> str:
        return next(iter(self.expected.budget))

    @property
    def floor(self) -> float:
        return math.sqrt(max(self.expected.u**2 - self.random**2, 0.0))


def _forecast(place: Place, number: Uncertain) -> Forecast:
    # The errors of single readings and series are those that belong to one sample, and those of a drift.
    random = {
        key: part
        for key, part in number.components.items()
        if (key.identity and key.source in SHARED_SOURCES) or key.identity[:1] == (AS_MEASURED,)
    }
    u_random = Uncertain(0.0, random).u
    unit = UNITS["dipole" if place[0] == "dipoles" else place[-1]]
    return Forecast(number.quantity(unit), u_random if u_random > 1e-9 * number.u else 0.0)


class _AtOneTemperature:
    """Fits any samples' expected readings at one temperature, and each sample only once."""

    def __init__(self, blank: Study, bench: Bench, visit: Visit) -> None:
        self._blank, self._bench, self._visit = at_visit(blank, visit), bench, visit
        self._expected = cache(self._expect)
        self._fits: dict[Sample, SampleFit] = {}

    def _expect(self, sample: Sample) -> tuple[list[Series], dict[str, Readings]]:
        expected = expected_series(self._blank, self._bench, self._visit, sample)
        series = [one for one in expected if one.measures_sample]
        # The other samples' series measure the same drifts.
        pooled = with_rates(series, self._blank.setup, repeats=len(self._visit.samples))
        return series, arrange_series(pooled, self._blank.setups)

    def fit(
        self, samples: Sequence[Sample], pure: dict[str, str], rules: Sequence[str] | None
    ) -> StudyFit | None:
        """Return None if none of the samples is measured here."""
        kelvin = self._visit.conditions.temperature
        named = {s.name: s for s in samples if s.is_measured_at(kelvin) and self._expected(s)[1]}
        readings = {name: self._expected(sample)[1] for name, sample in named.items()}
        if not readings:
            return None
        study = replace(self._blank, pure_samples=pure)
        if any(MODELS[model].shares_constants for models in readings.values() for model in models):
            # The samples share a constant of the apparatus, so no fit of one holds beside other samples.
            series = [one for sample in named.values() for one in self._expected(sample)[0]]
            return StudyFit(replace(study, series=(*study.series, *series)), rules=rules)

        def fit_once(
            study: Study, name: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
        ) -> SampleFit:
            sample = named[name]
            if sample not in self._fits or not can_give(readings, "A_eps"):  # which then rests on the others
                self._fits[sample] = fit_sample(study, name, readings, known)
            return self._fits[sample]

        return StudyFit(study, readings, fit_once, rules=rules)


class Predictor:
    """Forecasts any samples' results, for one bench and one campaign's settings."""

    def __init__(self, campaign: Campaign, bench: Bench, calibration: Calibration | None) -> None:
        self._campaign, blank = campaign, blank_study(campaign, bench, calibration)
        # Whether the gauge has neither a calibration nor a stated accuracy.
        self.gauge_is_raw = bool(blank.uncalibrated_span)
        by_kelvin = {visit.conditions.temperature: visit for visit in visits(campaign) if visit.samples}
        # Those at which anything is measured, coldest first, as in results.json.
        self.temperatures = sorted(by_kelvin)
        self._parts = [_AtOneTemperature(blank, bench, by_kelvin[kelvin]) for kelvin in self.temperatures]

    def results(
        self, samples: Sequence[Sample], rules: Sequence[str] | None = None
    ) -> dict[Place, Uncertain]:
        """Return each result by its place in results.json. With `rules`, only those mixing rules are fitted."""
        pure = {sample.name: gas for sample in samples if (gas := self._campaign.pure_gas(sample))}
        fits = {
            index: fit for index, part in enumerate(self._parts) if (fit := part.fit(samples, pure, rules))
        }
        if len(self._parts) == 1:
            return fits[0].results() if fits else {}
        together = fit_dependence(list(fits.values())).numbers if rules is None and len(fits) > 1 else {}
        return {
            ("temperatures", str(index), *place): number
            for index, fit in fits.items()
            for place, number in fit.results().items()
        } | together

    def forecasts(self, samples: Sequence[Sample]) -> dict[Place, Forecast]:
        return {
            place: _forecast(place, number) for place, number in self.results(samples).items() if number.u
        }
