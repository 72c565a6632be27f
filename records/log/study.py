"""A run's log as a Study."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from virialab.config.assumptions import ReadingUncertainties
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.fields import Estimate
from virialab.config.loading import validate
from virialab.records.findings import Source
from virialab.records.log.calibration import logged_calibration_run, named_calibration
from virialab.records.log.steps import FinishedStep, read_finished_steps
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study, VolumeRatioRun


def _vacuum_capacitances(step: FinishedStep) -> Iterator[tuple[str, float, Source]]:
    for cell in "AB":
        lines = [
            value.line for (role, _, read), value in step.values.items() if (role, read) == ("vacuum", cell)
        ]
        if (c0 := step.overall_mean("vacuum", cell)) is not None:
            yield cell, c0, Source(step.source.file, min(lines))


def _isotherms(step: FinishedStep) -> Iterator[Isotherm]:
    zero = step.overall_mean("zero", "pressure") or 0.0
    for cell, c0, c0_source in _vacuum_capacitances(step):
        points = []
        for point in step.points("point"):
            pressure, value = step.mean("point", point, "pressure"), step.values.get(("point", point, cell))
            if pressure is not None and value is not None:
                source, temperature = (
                    Source(step.source.file, value.line),
                    step.mean("point", point, "temperature"),
                )
                points.append(
                    IsothermPoint(pressure - zero, value.mean, source, temperature, pressure - zero)
                )
        yield Isotherm(step.sample, str(step.number), cell, c0, tuple(points), c0_source)


def _expansions(step: FinishedStep) -> Iterator[Expansion]:
    stages = (1, 2, 3, 4)
    for cell, c0, c0_source in _vacuum_capacitances(step):
        values = [step.values.get(("stage", stage, cell)) for stage in stages]
        yield Expansion(
            step.sample,
            str(step.number),
            cell,
            c0,
            capacitances=tuple(value.mean if value else None for value in values),
            sources=tuple(Source(step.source.file, value.line) if value else step.source for value in values),
            temperatures=tuple(step.mean("stage", stage, "temperature") for stage in stages),
            c0_source=c0_source,
        )


def _volume_ratios(step: FinishedStep) -> Iterator[VolumeRatioRun]:
    zero = step.overall_mean("zero", "pressure") or 0.0
    means = [step.mean("ratio", point, "pressure") for point in (1, 2, 3, 4)]
    pressures = tuple(mean - zero for mean in means if mean is not None)
    if len(pressures) == 4:
        yield VolumeRatioRun(pressures, pressures, step.source)


def study_without_readings(campaign: Campaign, bench: Bench) -> Study:
    """All that a campaign's settings tell the analysis."""
    averaging = math.sqrt(campaign.settling.readings)
    return Study(
        title=campaign.title,
        gases=campaign.gases,
        temperature=Estimate(campaign.temperature, bench.readings.u_temperature),
        pure_samples={s.name: gas for s in campaign.samples if (gas := campaign.pure_gas(s))},
        readings=ReadingUncertainties.model_construct(
            u_capacitance=bench.readings.u_capacitance / averaging,
            u_pressure=bench.readings.u_pressure / averaging,
            u_pressure_scale=bench.readings.u_pressure_scale,
        ),
        cells=bench.cells,
        pure=campaign.pure,
        theory=campaign.theory,
        classic=campaign.classic,
    )


def study_from_log(path: Path, *, history: bool = False) -> Study:
    """The finished steps of a run, live or not. Pressures are not yet corrected by a calibration."""
    run = read_finished_steps(path, history=history)
    stored = run.header["configuration"]
    campaign = validate(Campaign, stored["campaign"], f"{path}, line 1: campaign")
    bench = validate(Bench, stored["bench"], f"{path}, line 1: bench")
    days = [date.fromisoformat(step.time[:10]) for step in run.steps]
    return replace(
        study_without_readings(campaign, bench),
        measured=(min(days), max(days)) if days else None,
        isotherms=tuple(series for step in run.of_kind("isotherm") for series in _isotherms(step)),
        expansions=tuple(side for step in run.of_kind("expansion") for side in _expansions(step)),
        volume_ratios=tuple(ratio for step in run.of_kind("volume_ratio") for ratio in _volume_ratios(step)),
        gauge_identity=run.header["instruments"]["gauge"],
        calibration_run=logged_calibration_run(run),
        calibration=named_calibration(run),
        findings=tuple(run.findings),
        simulated=run.header["simulated"],
        history=run.history,
    )
