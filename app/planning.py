"""Predicting a campaign's duration and uncertainties, and proposing a better one."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from virialab.analysis.planning.expected_calibration import expected_calibration
from virialab.analysis.planning.prediction import Forecast, Predictor
from virialab.analysis.results import Place
from virialab.config.campaign import Campaign, Sample
from virialab.config.configuration import Configuration, campaign_file
from virialab.config.fields import Estimate
from virialab.config.loading import read_toml
from virialab.core.errors import InputError
from virialab.core.units import BAR, in_words
from virialab.procedures.engine.schedule import campaign_seconds
from virialab.procedures.planning.design import DesignSearch
from virialab.records.saving import save_bytes
from virialab.rehearsing import rehearse

LONGEST_BUDGET = 366 * 86400.0


@dataclass(frozen=True)
class Plan:
    campaign: Campaign
    seconds: float
    # By place in results.json, such as ("mixture", "B_eps_12").
    forecasts: dict[Place, Forecast]

    def as_json(self) -> dict[str, Any]:
        forecasts = [
            {
                "quantity": list(place),
                **each.expected.as_json(),
                "random": each.random,
                "largest": each.largest,
            }
            for place, each in self.forecasts.items()
        ]
        return {"seconds": self.seconds, "forecasts": forecasts}


def _predictor(configuration: Configuration) -> Predictor:
    campaign, bench = configuration.campaign, configuration.bench
    rehearse(campaign, bench)
    return Predictor(campaign, bench, expected_calibration(campaign, bench))


def _plan(campaign: Campaign, predictor: Predictor) -> Plan:
    return Plan(campaign, campaign_seconds(campaign), predictor.forecasts(campaign.samples))


def predict(configuration: Configuration) -> Plan:
    """How long the campaign should take and what it should give. Touches no instrument."""
    return _plan(configuration.campaign, _predictor(configuration))


def target_place(target: str, campaign: Campaign) -> Place:
    """`target` is a mixture's coefficient, `quadrupole`, or a sample's coefficient such as `Ar.B_eps`."""
    of_mixture = [f"{name}_{pair}" for name in ("B_eps", "B_p") for pair in (11, 12, 22)]
    of_sample, samples = ("A_eps", "B_eps", "C_eps", "B_p", "C_p"), [s.name for s in campaign.samples]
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


def _with_known_cells(configuration: Configuration) -> Configuration:
    """A search that saw their uncertainty would cancel it against f's fourth power, which the fit takes as 0."""
    cells = configuration.bench.cells
    exact = {name: Estimate(getattr(cells, name).value) for name in ("dilation", "compressibility")}
    bench = configuration.bench.model_copy(update={"cells": cells.model_copy(update=exact)})
    return configuration.model_copy(update={"bench": bench})


def improve(
    configuration: Configuration, target: str, seconds: float | None = None, *, new_cylinders: bool = True
) -> Plan:
    """The campaign that measures `target` best in `seconds` of bench time; by default, the present one's.

    A sample's own coefficient keeps the samples. Otherwise compositions are chosen too.
    """
    campaign, predictor = configuration.campaign, _predictor(configuration)
    place, seconds = (
        target_place(target, campaign),
        campaign_seconds(campaign) if seconds is None else seconds,
    )
    if seconds > LONGEST_BUDGET:
        raise InputError(f"--time: plan at most {in_words(LONGEST_BUDGET)} at once")

    def uncertainty(samples: Sequence[Sample], by: Predictor = predictor) -> float:
        found = by.results(samples).get(place)
        return found.u if found else math.inf

    reducible = partial(uncertainty, by=_predictor(_with_known_cells(configuration)))
    search = DesignSearch(campaign, configuration.bench, seconds, reducible)
    better = search.with_same_samples() if place[0] == "samples" else search.with_best_samples(new_cylinders)
    if campaign_seconds(campaign) <= seconds and uncertainty(campaign.samples) < uncertainty(better.samples):
        better = campaign
    if math.isinf(uncertainty(better.samples)):
        raise InputError(f"--target: these gases and cylinders cannot give {target}")
    rehearse(better, configuration.bench)
    return _plan(better, predictor)


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _sample_table(sample: Sample) -> str:
    table = {"name": sample.name, "x": sample.x, "isotherms": sample.isotherms}
    table["supply_pressure"] = f"{sample.supply_pressure / BAR:.10g} bar"
    densities = [f"{density / 1e3:.10g} mol/L" for density in sample.densities]
    return f"\n[[samples]]\n{tomli_w.dumps(table | {'densities': densities})}"


def write_campaign(plan: Plan, original: Path | str, out: Path | str) -> None:
    """Write the campaign.toml at `original` with the plan's samples as the new file `out`."""
    original, out = campaign_file(Path(original)), Path(out)
    if out.exists():
        raise InputError(f"{out}: exists, and is never overwritten; choose another --out")
    campaign, tables = plan.campaign, {key.lower(): value for key, value in read_toml(original).items()}
    tables.pop("samples", None)
    tables["bench"] = _seen_from(out.parent, original.parent / campaign.bench)
    moved: dict[str, dict[str, object]] = {"volume_ratio": {"sample": campaign.volume_ratio.sample}}
    if campaign.calibration:
        file = campaign.calibration.file
        previous = [_seen_from(out.parent, Path(path)) for path in campaign.calibration.previous_files]
        moved["calibration"] = {
            "file": file and _seen_from(out.parent, Path(file)),
            "previous": previous[0] if len(previous) == 1 else previous or None,
        }
    for section, changes in moved.items():
        table = {key.lower(): value for key, value in tables.get(section, {}).items()} | changes
        tables[section] = {key: value for key, value in table.items() if value is not None}
    remark = f"# Proposed by virialab plan. It should take {in_words(plan.seconds)}.\n"
    save_bytes(out, "".join([remark, tomli_w.dumps(tables), *map(_sample_table, campaign.samples)]).encode())
