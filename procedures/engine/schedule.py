"""The steps of a campaign, in order, with how long each should take."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from virialab.config.campaign import Campaign, Sample
from virialab.core.units import CM3
from virialab.procedures.burnett import run_burnett
from virialab.procedures.calibration import calibrate_gauge, calibration_seconds
from virialab.procedures.engine.recorder import step_id
from virialab.procedures.engine.station import Station
from virialab.procedures.expansion import run_expansion
from virialab.procedures.isotherm import run_isotherm
from virialab.procedures.settling import settle_bath
from virialab.procedures.vacuum import check_leaks, evacuate
from virialab.procedures.volume_ratio import run_volume_ratio


@dataclass(frozen=True)
class Step:
    id: str
    kind: str
    sample: str | None
    seconds: float
    run: Callable[[Station], object]
    # The key of campaign.toml that a refusal of this step is blamed on.
    key: str = ""
    # Where the campaign has several.
    temperature: float | None = None
    # The settings in force during it, and the keyword arguments of its procedure.
    campaign: Campaign | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "kind": self.kind, "sample": self.sample, "seconds": round(self.seconds)} | (
            {"temperature": self.temperature} if self.temperature else {}
        )


class _Entry(NamedTuple):
    """A step before it is numbered. It takes `more` seconds than is usual for its kind."""

    kind: str
    procedure: Callable[[Station], object]
    key: str
    sample: str | None = None
    more: float = 0.0


def step_durations(campaign: Campaign) -> dict[str, float]:
    """Seconds, for cells that relax in about three minutes and an operator who answers at once."""
    settling = campaign.settling
    window = (settling.window - 1) * settling.interval
    record = 35.0 * settling.readings / 3
    pump_down = (settling.window - 1) * settling.pumping_interval + 330.0
    stage = window + 850.0 + record
    return {
        "bath": window + 5400.0,
        "pump_down": pump_down,
        "leak_check": pump_down + campaign.checks.leak_hold,
        "gas_change": 2 * pump_down + window + 1200.0,
        "volume_ratio": 2 * (2 * pump_down + 2 * window + 400.0),
        "isotherm": 2 * pump_down + 600.0 + campaign.isotherm.points * (window + 210.0 + record),
        "expansion": 2 * pump_down + campaign.expansion.stages * (pump_down + stage) + 300.0,
        "burnett": 2 * pump_down + stage + 300.0,
        "burnett_step": pump_down + stage,
    }


def _extra_settling(campaign: Campaign, sample: Sample, density: float) -> float:
    """A denser gas cools more and shows it more. `step_durations` holds for a first f of 0.027."""
    first, second = (
        campaign.constants[campaign.gases[end]].a_eps_at(campaign.temperature) for end in (0, -1)
    )
    f = (first + sample.x * (second - first)) * CM3 * density
    return max(2000.0 * math.log(f / 0.027), -3000.0)


def _burnett_seconds(campaign: Campaign, pressure: float, each: float) -> float:
    plan = campaign.burnett
    return each * min(plan.expansions, max(2, math.floor(math.log(pressure / plan.lowest, 2.1))))


def _run_under(campaign: Campaign, procedure: Callable[[Station], object], station: Station) -> object:
    """The gas of one temperature is let off under that temperature's limits, before the bath moves."""
    if campaign.temperature != station.campaign.temperature:
        evacuate(station, gauge=True)
    station.follow(campaign)
    return procedure(station)


def _visits(campaign: Campaign) -> Iterator[tuple[Campaign, bool]]:
    """The campaign at each temperature, then its extensions; and whether it is the first of its part."""
    for part in (campaign, *campaign.extensions):
        for number, kelvin in enumerate(part.bath_order if part.samples else [part.temperature]):
            yield part.at(kelvin), not number


def _measurements(campaign: Campaign, is_first: bool, seconds: dict[str, float]) -> Iterator[_Entry]:
    """All that is done at the temperature in force. The gauge and the cells' volumes are measured at the first."""
    if campaign.samples:  # a calibration alone does not use the cells
        yield _Entry("bath", settle_bath, "temperatures" if campaign.temperatures else "temperature")
    yield _Entry("leak_check", check_leaks, "checks")
    if is_first and campaign.calibration and not campaign.calibration.file:
        more = calibration_seconds(campaign.calibration)
        yield _Entry("calibration", calibrate_gauge, "calibration", more=more)
    for number, sample in enumerate(campaign.samples, 1):
        if not sample.is_measured_at(campaign.temperature):
            continue
        name, first = sample.name, next(filter(sample.is_measured_at, campaign.bath_order))
        if (
            name == (campaign.volume_ratio.sample or campaign.samples[0].name)
            and campaign.temperature == first
        ):
            for _ in range(campaign.volume_ratio.runs):
                yield _Entry(
                    "volume_ratio", partial(run_volume_ratio, sample=sample), "volume_ratio.pressure", name
                )
        for _ in range(sample.isotherms):
            yield _Entry("isotherm", partial(run_isotherm, sample=sample), "isotherm.highest", name)
        for index, density in enumerate(sample.densities, 1):
            run, more = (
                partial(run_expansion, sample=sample, density=density),
                _extra_settling(campaign, sample, density),
            )
            yield _Entry("expansion", run, f"samples[{number}].densities[{index}]", name, more)
        for index, pressure in enumerate(sample.burnett, 1):
            run = partial(run_burnett, sample=sample, pressure=pressure)
            more = _burnett_seconds(campaign, pressure, seconds["burnett_step"])
            yield _Entry("burnett", run, f"samples[{number}].burnett[{index}]", name, more)


def schedule(campaign: Campaign) -> list[Step]:
    """One temperature is finished before the next begins, and each begins with a bath step."""
    counts, steps = Counter[tuple[str, str | None]](), list[Step]()
    several = len(campaign.every_temperature) > 1
    for visit, is_first in _visits(campaign):
        seconds = step_durations(visit)
        for kind, procedure, key, sample, more in _measurements(visit, is_first, seconds):
            counts[kind, sample] += 1
            changes_gas = sample is not None and sample != steps[-1].sample
            duration = seconds.get(kind, 0.0) + more + changes_gas * seconds["gas_change"]
            name, run = step_id(kind, sample, counts[kind, sample]), partial(_run_under, visit, procedure)
            if several and sample:
                key += f" at {visit.temperature:.2f} K"
            kelvin, arguments = visit.temperature if several else None, getattr(procedure, "keywords", {})
            steps.append(Step(name, kind, sample, duration, run, key, kelvin, visit, arguments))
    return steps


def campaign_seconds(campaign: Campaign) -> float:
    return sum(step.seconds for step in schedule(campaign))
