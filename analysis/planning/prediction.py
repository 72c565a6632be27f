"""The uncertainties that the rigorous reduction would give a campaign's expected readings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from virialab.analysis.planning.expected_study import blank_study, expected_series
from virialab.analysis.results import UNITS, Place, Quantity
from virialab.analysis.rigorous.influences.random_errors import SHARED_SOURCES
from virialab.analysis.rigorous.kinds import arrange
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.fit import SampleFit, fit_sample
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import Uncertain
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.records.calibration import Calibration
from virialab.records.study import Study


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


def _forecast(name: str, number: Uncertain) -> Forecast:
    # The errors of single readings and series are those that belong to one sample.
    random = {
        key: part for key, part in number.components.items() if key.identity and key.source in SHARED_SOURCES
    }
    u_random = Uncertain(0.0, random).u
    return Forecast(number.quantity(UNITS[name]), u_random if u_random > 1e-9 * number.u else 0.0)


class Predictor:
    """Forecasts any samples' results, for one bench and one campaign's settings. It fits each sample once."""

    def __init__(self, campaign: Campaign, bench: Bench, calibration: Calibration | None) -> None:
        self._campaign, self._bench = campaign, bench
        self._blank = blank_study(campaign, bench, calibration)
        self._readings = cache(self._expected_readings)
        self._fits: dict[Sample, SampleFit] = {}

    @property
    def gauge_is_raw(self) -> bool:
        """Whether the gauge has neither a calibration nor a stated accuracy."""
        return bool(self._blank.uncalibrated_span)

    def _expected_readings(self, sample: Sample) -> dict[str, Readings]:
        isotherms, expansions = expected_series(self._blank, self._campaign, self._bench, sample)
        return arrange(isotherms, expansions, self._campaign.temperature)

    def results(
        self, samples: Sequence[Sample], rules: Sequence[str] | None = None
    ) -> dict[Place, Uncertain]:
        """With `rules`, it spares the time of other mixing rules and of the quadrupole moment."""
        named = {sample.name: sample for sample in samples}

        def fit_once(
            study: Study, name: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
        ) -> SampleFit:
            sample = named[name]
            if sample not in self._fits or not sample.isotherms:  # without one, it rests on the others
                self._fits[sample] = fit_sample(study, name, readings, known)
            return self._fits[sample]

        pure = {sample.name: gas for sample in samples if (gas := self._campaign.pure_gas(sample))}
        readings = {sample.name: self._readings(sample) for sample in samples}
        return StudyFit(replace(self._blank, pure_samples=pure), readings, fit_once, rules=rules).results()

    def forecasts(self, samples: Sequence[Sample]) -> dict[Place, Forecast]:
        results = self.results(samples)
        return {place: _forecast(place[-1], number) for place, number in results.items() if number.u}
