"""A run's log as a Study."""

import math
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from virialab.config.assumptions import CellProperties, ReadingUncertainties
from virialab.config.bench import Bench, BenchUncertainties
from virialab.config.campaign import Campaign
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.config.loading import changed_keys, validate
from virialab.config.plumbing import Volume
from virialab.config.thermometer import ProbeCertificate
from virialab.core.errors import InputError
from virialab.records.log.calibration import logged_calibration_run, named_calibration, with_kept_cycles_told
from virialab.records.log.connections import changed_cylinders
from virialab.records.log.residual_gas import measured_excess
from virialab.records.log.steps import LoggedRun, read_finished_steps
from virialab.records.series import FORMATS
from virialab.records.study import Study
from virialab.records.temperatures import at_temperatures

# Of a cell's volume: the uncertainty of a line and a gauge that stand in the room, if their volume is not stated.
_U_LINE_SHARE = 0.15


def _cells(campaign: Campaign, bench: Bench) -> CellProperties:
    cells, parts = bench.cells, (campaign, *campaign.extensions)
    is_in_room = {Volume.LINE, Volume.GAUGE} & set(bench.plumbing.outside_bath)
    if cells.line_volume or not (is_in_room and any(s.burnett for part in parts for s in part.samples)):
        return cells
    return cells.model_copy(update={"line_volume": Estimate(0.0, _U_LINE_SHARE * cells.volume)})


def study_without_readings(campaign: Campaign, bench: Bench) -> Study:
    """Return all that a campaign's settings tell the analysis."""
    averaging = math.sqrt(campaign.settling.readings)
    scale: dict[str, Any] = {"u_pressure_scale": bench.readings.u_pressure_scale}
    return Study(
        title=campaign.title,
        gases=campaign.gases,
        temperature=Estimate(campaign.temperature, bench.readings.u_temperature),
        pure_samples={s.name: gas for s in campaign.every_sample if (gas := campaign.pure_gas(s))},
        readings=ReadingUncertainties.model_construct(
            u_capacitance=bench.readings.u_capacitance / averaging,
            u_pressure=bench.readings.u_pressure / averaging,
            u_temperature_drift=bench.readings.u_temperature_drift,
            **(scale if bench.readings.is_stated("u_pressure_scale") else {}),
        ),
        cells=_cells(campaign, bench),
        vacuum=bench.vacuum,
        drifts=Drifts(emptied_first="B"),
        cylinders={
            name: each
            for part in (campaign, *campaign.extensions)
            for name, each in part.cylinders.items()
            if any(
                sample.name == name for sample in campaign.every_sample
            )  # helium may be for `characterise` alone
        },
        constants=campaign.constants,
        pure=campaign.pure,
        fit=campaign.fit,
        theory=campaign.theory,
        classic=campaign.classic,
        report=campaign.report,
        literature=campaign.literature,
    )


def _latest_bench(run: LoggedRun, path: Path) -> tuple[Bench, list[str]]:
    """Return the bench as it was last described, and the keys for the analysis that a resumption changed."""
    first, latest = run.header["configuration"]["bench"], dict(run.progress.bench)
    if latest.get("cells", {}).get("file"):  # which release 0.2 did not read on resuming
        latest["cells"] = first["cells"]
    before, bench = (validate(Bench, table, f"{path}, line 1: bench") for table in (first, latest))
    changed = changed_keys(
        *(one.model_dump(include={"cells", "vacuum", "readings"}) for one in (before, bench))
    )
    # A first record with no [vacuum] holds the default u_pressure_scale as if it had been stated.
    if "vacuum" not in first and bench.readings.u_pressure_scale == ReadingUncertainties().u_pressure_scale:
        stated = bench.readings.model_dump(mode="json", exclude={"u_pressure_scale"})
        bench = bench.model_copy(update={"readings": BenchUncertainties.model_validate(stated)})
    return bench, changed


def _only_certificate(bench: Bench, run: LoggedRun) -> ProbeCertificate | None:
    """The probe's certificate, unless a resumption changed it."""
    stated = [run.header["configuration"]["bench"], *run.later_benches]
    first, *later = ((each.get("thermometer") or {}).get("certificate") for each in stated)
    return (
        bench.thermometer.certificate if bench.thermometer and all(each == first for each in later) else None
    )


def _share_zeros(run: LoggedRun) -> None:
    """Tell each step the gauge's zeros in its neighbours. A calibration's may be read at the room's pressure."""
    zeroed = [
        (step, zeros)
        for step in run.steps
        if step.procedure != "calibration"
        and (zeros := [(v.seconds, v.mean) for (role, _, _), v in step.values.items() if role == "zero"])
    ]
    for (earlier, before), (later, after) in pairwise(zeroed):
        earlier.zeros_around += after
        later.zeros_around += before


def study_from_log(path: Path, *, history: bool = False) -> Study:
    """Return the finished steps of a run, live or not. Pressures are not yet corrected by a calibration."""
    run = read_finished_steps(path, history=history)
    campaign = validate(Campaign, run.progress.campaign, f"{path}, line 1: campaign")
    if not campaign.gases:
        raise InputError(f"{path}: this run only calibrated a gauge; evaluate it with `virialab calibrate`")
    bench, changed = _latest_bench(run, path)
    restated = (
        f"A later bench.toml changed {', '.join(changed)}. The latest values hold for all the run's readings."
    )
    days = [date.fromisoformat(step.time[:10]) for step in run.steps]
    blank = study_without_readings(campaign, bench)
    _share_zeros(run)
    excess = measured_excess(campaign, run.steps, blank.readings.u_capacitance)
    study = replace(
        blank,
        probe=_only_certificate(bench, run),
        vacuum=blank.vacuum.model_copy(update={"measured_excess": excess}) if excess else blank.vacuum,
        measured=(min(days), max(days)) if days else None,
        series=tuple(
            series
            for each in FORMATS
            for step in run.of_kind(each.series.kind)
            for series in each.from_log(step)
        ),
        gauge_identity=run.header["instruments"]["gauge"],
        calibration_run=logged_calibration_run(run),
        calibration=named_calibration(run),
        findings=(*with_kept_cycles_told(run), *changed_cylinders(run)),
        notes=(restated,) if changed else (),
        simulated=run.header["simulated"],
        history=run.history,
    )
    return at_temperatures(
        study, [Estimate(kelvin, blank.temperature.u) for kelvin in campaign.every_temperature]
    )
