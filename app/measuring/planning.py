"""Predicting a campaign's duration and uncertainties, and proposing a better one."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w

from virialab.analysis.characterisation import characterise_cells
from virialab.analysis.results import Place, place_as_json
from virialab.analysis.rigorous.influences.effects import SHRINKING, SWELLING
from virialab.bench.wiring import starting_time
from virialab.config.campaign import Campaign, Sample
from virialab.config.configuration import Configuration, campaign_file
from virialab.config.loading import beside, read_toml
from virialab.core.errors import InputError
from virialab.core.units import BAR, in_words
from virialab.measuring.rehearsing import rehearse
from virialab.procedures.planning.design import DesignSearch, TooLittleTime
from virialab.procedures.planning.expected_calibration import expected_calibration
from virialab.procedures.planning.expected_study import expected_study
from virialab.procedures.planning.prediction import Forecast, Predictor
from virialab.procedures.planning.reference_gases import reference_campaign
from virialab.procedures.sequencing.calendar import forecast
from virialab.procedures.sequencing.schedule import campaign_seconds
from virialab.records.saving import save_bytes

LONGEST_BUDGET = 366 * 86400.0
_BISECTIONS = 4
# Measuring the cells is tried if they give this share of a target's u, and offered if it leaves less than this share.
_WORTH_TRYING, _WORTH_OFFERING = 0.3, 0.97


@dataclass(frozen=True)
class CellsOffer:
    """To spend `seconds` on `virialab characterise`, and the rest of the time on the plan `then`."""

    seconds: float
    then: "Plan"


@dataclass(frozen=True)
class Plan:
    """A campaign, with its bench time and the results that it should give."""

    campaign: Campaign
    seconds: float
    # By place in results.json, such as ("mixture", "B_eps_12").
    forecasts: dict[Place, Forecast]
    # Of a proposal that would gain by it.
    offer: CellsOffer | None = None
    # Whether its isotherms rest on a gauge with neither a calibration nor a stated accuracy.
    gauge_is_raw: bool = False
    # Those of the forecasts, coldest first.
    temperatures: tuple[float, ...] = ()

    def at_each_temperature(self) -> dict[float, dict[Place, Forecast]]:
        """Return each temperature's own forecasts, by the place that they would have if it were the only one."""
        if len(self.temperatures) < 2:
            return dict.fromkeys(self.temperatures, self.forecasts)
        return {
            kelvin: {
                p[2:]: forecast for p, forecast in self.forecasts.items() if p[:2] == ("temperatures", str(n))
            }
            for n, kelvin in enumerate(self.temperatures)
        }

    def of_target(self, place: Place) -> dict[float | None, Forecast]:
        """Return a target's forecast at each temperature, or under None if there is just one for the campaign."""
        if place in self.forecasts:
            return {None: self.forecasts[place]}
        return {kelvin: own[place] for kelvin, own in self.at_each_temperature().items() if place in own}

    def u_of(self, place: Place) -> float:
        """Return a target's u, as the root mean square over the temperatures. It is infinite if there is none."""
        return _root_mean_square([forecast.expected.u for forecast in self.of_target(place).values()])

    def as_json(self) -> dict[str, Any]:
        forecasts = [
            {
                "quantity": place_as_json(place),
                **each.expected.as_json(),
                "random": each.random,
                "largest": each.largest,
            }
            for place, each in self.forecasts.items()
        ]
        offer = self.offer and {
            "characterise": {"seconds": self.offer.seconds, "then": self.offer.then.as_json()}
        }
        return {
            "seconds": self.seconds,
            "temperatures": self.temperatures,
            "forecasts": forecasts,
            **(offer or {}),
        }


def _root_mean_square(values: Sequence[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values)) if values else math.inf


def _predictor(configuration: Configuration) -> Predictor:
    campaign, bench = configuration.campaign, configuration.bench
    rehearse(campaign, bench)
    return Predictor(campaign, bench, expected_calibration(campaign, bench))


def _plan(campaign: Campaign, predictor: Predictor) -> Plan:
    reads_gauge = any(sample.isotherms or sample.burnett for sample in campaign.samples)
    return Plan(
        campaign,
        campaign_seconds(campaign),
        predictor.forecasts(campaign.samples),
        gauge_is_raw=predictor.gauge_is_raw and reads_gauge,
        temperatures=tuple(predictor.temperatures),
    )


def predict(configuration: Configuration) -> Plan:
    """Predict how long a campaign will take, and what uncertainties it will give. No instrument is touched.

    >>> plan = virialab.predict(virialab.load_configuration("my-lab"))
    >>> print(plan.seconds / 3600, plan.forecasts["mixture", "B_eps_12"].expected.u)
    """
    return _plan(configuration.campaign, _predictor(configuration))


def target_place(target: str, campaign: Campaign) -> Place:
    """`target` is a mixture's coefficient, `quadrupole`, or a sample's coefficient such as `Ar.B_eps`."""
    of_mixture = [f"{name}_{pair}" for name in ("B_eps", "B_p") for pair in (11, 12, 22)]
    of_sample, samples = ("A_eps", "B_eps", "C_eps", "B_p", "C_p"), [s.name for s in campaign.every_sample]
    sample, _, name = target.rpartition(".")
    if not samples:
        raise InputError("campaign.toml: samples: there is none to plan")
    if len(campaign.gases) == 2 and target in (*of_mixture, "quadrupole"):
        return ("mixture", target) if target in of_mixture else (target,)
    if name in of_sample and (sample in samples or (not sample and len(samples) == 1)):
        return "samples", sample or samples[0], name
    choices = [*of_mixture, "quadrupole"] * (len(campaign.gases) == 2) + [
        f"{samples[0]}.{n}" for n in of_sample
    ]
    raise InputError(
        f"--target: {target!r} is not something this campaign measures, like {', '.join(choices)}"
    )


def _search(configuration: Configuration, place: Place, seconds: float, new_cylinders: bool) -> Plan:
    """Return the best plan for the result at `place`. It lacks that result if nothing on offer can give it."""
    campaign, bench = configuration.campaign, configuration.bench
    calibration = expected_calibration(campaign, bench)
    predictor = Predictor(campaign, bench, calibration)

    # The readings reach the quadrupole moment through B_eps_12 alone.
    sought = ("mixture", "B_eps_12") if place == ("quadrupole",) else place
    rules = [sought[1].rpartition("_")[0]] if sought[0] == "mixture" else []

    places = [sought]
    if len(predictor.temperatures) > 1:  # every temperature at which the campaign gives it now, or else all
        places = [("temperatures", str(n), *sought) for n in range(len(predictor.temperatures))]
        places = [*filter(predictor.results(campaign.samples, rules).__contains__, places)] or places

    def uncertainty(samples: Sequence[Sample]) -> float:
        results = predictor.results(samples, rules)
        return _root_mean_square([results[place].u if place in results else math.inf for place in places])

    search = DesignSearch(campaign, bench, seconds, uncertainty)
    better = search.with_same_samples() if place[0] == "samples" else search.with_best_samples(new_cylinders)
    if campaign_seconds(campaign) <= seconds and uncertainty(campaign.samples) < uncertainty(better.samples):
        better = campaign
    return _plan(better, Predictor(better, bench, calibration))


def with_characterised_cells(configuration: Configuration) -> tuple[Configuration, float]:
    """The configuration with the cells as well known as `characterise` should leave them, and its bench time."""
    bench = configuration.bench
    helium = reference_campaign(configuration.campaign, bench)
    found = characterise_cells([expected_study(helium, bench, expected_calibration(helium, bench))])
    bench = bench.model_copy(update={"cells": bench.cells.as_measured(found.cells)})
    return configuration.model_copy(update={"bench": bench}), campaign_seconds(helium)


def _offer(
    configuration: Configuration, plan: Plan, place: Place, seconds: float, new_cylinders: bool
) -> CellsOffer | None:
    """Measuring the cells first, if that gives a smaller u in the same time in all."""
    expected = max((forecast.expected for forecast in plan.of_target(place).values()), key=lambda q: q.u)
    of_cells = math.hypot(*(expected.budget.get(source, 0.0) for source in (SWELLING, SHRINKING)))
    if configuration.bench.cells.measured or of_cells < _WORTH_TRYING * expected.u:
        return None
    with suppress(InputError):  # this bench cannot measure its cells, or too little time would be left
        known, taken = with_characterised_cells(configuration)
        then = _search(known, place, seconds - taken, new_cylinders)
        if then.u_of(place) < _WORTH_OFFERING * plan.u_of(place):
            return CellsOffer(taken, then)
    return None


def improve(
    configuration: Configuration, target: str, seconds: float | None = None, *, new_cylinders: bool = True
) -> Plan:
    """Return the campaign that measures `target` best in `seconds` of bench time; by default, the present one's.

    A sample's own coefficient keeps the samples. Otherwise compositions are chosen too. At several temperatures it
    seeks the least root mean square of the target's u.
    """
    campaign = configuration.campaign
    rehearse(campaign, configuration.bench)
    place = target_place(target, campaign)
    seconds = campaign_seconds(campaign) if seconds is None else seconds
    if seconds > LONGEST_BUDGET:
        raise InputError(f"--time: plan at most {in_words(LONGEST_BUDGET)} at once")
    plan = _search(configuration, place, seconds, new_cylinders)
    if not plan.of_target(place):
        raise InputError(f"--target: these gases and cylinders cannot give {target}")
    rehearse(plan.campaign, configuration.bench)
    return replace(plan, offer=_offer(configuration, plan, place, seconds, new_cylinders))


def improve_by_the_calendar(
    configuration: Configuration, target: str, seconds: float | None = None, *, new_cylinders: bool = True
) -> Plan:
    """Return what `improve` does, for `seconds` of calendar time within the operator's hours.

    It bisects on the bench time, since nights and weekends make the calendar jump.
    """

    def lasts(campaign: Campaign) -> float:
        return forecast(campaign, configuration.bench, begins).seconds

    begins, present = starting_time(configuration), configuration.campaign
    seconds = lasts(present) if seconds is None else seconds
    fits, too_long, best, shortest = 0.0, seconds, None, math.inf
    bench_time = seconds * campaign_seconds(present) / lasts(present)
    for _ in range(_BISECTIONS):
        try:
            plan = improve(configuration, target, bench_time, new_cylinders=new_cylinders)
        except TooLittleTime:
            fits = bench_time
        else:
            shortest = min(shortest, taken := lasts(plan.campaign))
            best, fits, too_long = (
                (plan, bench_time, too_long) if taken <= seconds else (best, fits, bench_time)
            )
        bench_time = (fits + too_long) / 2
    if best is None:
        found = f"; the shortest found takes {in_words(shortest)}" if math.isfinite(shortest) else ""
        raise InputError(
            f"--time: no sound campaign fits in {in_words(seconds)} of the operator's hours{found}"
        )
    return best


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _sample_table(sample: Sample) -> str:
    table: dict[str, object] = {"name": sample.name, "x": sample.x, "isotherms": sample.isotherms}
    table["supply_pressure"] = f"{sample.supply_pressure / BAR:.10g} bar"
    densities = [f"{density / 1e3:.10g} mol/L" for density in sample.densities]
    optional = {
        "burnett": [f"{pressure / BAR:.10g} bar" for pressure in sample.burnett],
        "temperatures": [f"{kelvin:.12g} K" for kelvin in sample.temperatures],
    }
    table |= {"densities": densities} | {key: values for key, values in optional.items() if values}
    return f"\n[[samples]]\n{tomli_w.dumps(table)}"


def write_campaign(plan: Plan, original: Path | str, out: Path | str) -> None:
    """Write the campaign.toml at `original` with the plan's samples as the new file `out`."""
    original, out = campaign_file(Path(original)), Path(out)
    if out.exists():
        raise InputError(f"{out}: exists, and is never overwritten; choose another --out")
    campaign, tables = plan.campaign, {key.lower(): value for key, value in read_toml(original).items()}
    tables.pop("samples", None)
    if cylinders := tables.get("cylinders"):
        tables["cylinders"] = {s.name: cylinders[s.name] for s in campaign.samples if s.name in cylinders}
    tables["bench"] = _seen_from(out.parent, beside(original, campaign.bench))
    moved: dict[str, dict[str, object]] = {"volume_ratio": {"sample": campaign.volume_ratio.sample}}
    if campaign.calibration:
        file = campaign.calibration.file
        previous = [_seen_from(out.parent, Path(path)) for path in campaign.calibration.previous_files]
        moved["calibration"] = {
            "file": file and _seen_from(out.parent, Path(file)),
            "previous": previous[0] if len(previous) == 1 else previous or None,
        }
        for lab in (name for key, name in tables["calibration"].items() if key.lower() == "lab"):
            moved["calibration"]["lab"] = _seen_from(out.parent, beside(original, lab))
    for section, changes in moved.items():
        table = {key.lower(): value for key, value in tables.get(section, {}).items()} | changes
        tables[section] = {key: value for key, value in table.items() if value is not None}
    remark = f"# Proposed by virialab plan. It should take {in_words(plan.seconds)}.\n"
    save_bytes(out, "".join([remark, tomli_w.dumps(tables), *map(_sample_table, campaign.samples)]).encode())
