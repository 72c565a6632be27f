"""What a further campaign.toml adds to a run."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import ConfigDict

from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import MEASUREMENT_KEYS, STEP_SECTIONS, visits
from virialab.config.fields import Settings
from virialab.config.gases import GasNames
from virialab.config.loading import changed_keys, validate
from virialab.config.temperatures import in_bath_order, nearest, require_distinct
from virialab.core.errors import InputError

# The keys that describe the whole run, and that an extension may state anew.
_RESTATED = ("title", "operator", "report", "classic", "literature")


class _Measurement(NamedTuple):
    kelvin: float
    sample: str
    # The sample's key that asks for it, and the density or pressure from which it starts.
    key: str
    start: float = 0.0


class _Gases(Settings):
    model_config = ConfigDict(extra="ignore")

    gases: GasNames | None = None


def _over(inherited: Mapping[str, Any], stated: object) -> object:
    """A table, with what it leaves out. Anything else is left for validation to refuse."""
    if not isinstance(stated, dict):
        return stated
    given = {str(key).casefold() for key in stated}
    return {key: value for key, value in inherited.items() if key.casefold() not in given} | stated


def _sample_over_run(run: Campaign, table: object) -> object:
    name = (
        {str(key).casefold(): v for key, v in table.items()}.get("name") if isinstance(table, dict) else None
    )
    known = [sample for part in (run, *run.extensions) for sample in part.samples if sample.name == name]
    if not known:
        return table
    cylinder = known[-1].model_dump(mode="json", include={"x", "supply_pressure"})
    return _over(cylinder | {"isotherms": known[0].isotherms}, table)


def completed(run: Campaign, table: Mapping[str, Any], place: str) -> Campaign:
    """The campaign that `table` describes, if whatever it leaves out is as in the run."""
    if not run.samples:
        raise InputError(
            f"{place}: that run only calibrates; measure in a new run that names its calibration.json"
        )
    if validate(_Gases, dict(table), place).gases not in (None, run.gases):
        raise InputError(
            f"{place}: gases: the run's are {list(run.gases)}; measure others in a run of their own"
        )
    stated = {key.casefold(): key for key in table}
    inherited = run.model_dump(
        mode="json", include={"gases", "constants", "pure", "fit", "theory", *_RESTATED}
    )
    inherited |= (run, *run.extensions)[-1].model_dump(mode="json", include=set(STEP_SECTIONS))
    inherited["volume_ratio"] = {"pressure": inherited["volume_ratio"]["pressure"], "runs": 0}
    if not stated.keys() & {"temperature", "temperatures"}:
        inherited["temperatures"] = [f"{kelvin!r} K" for kelvin in run.bath_order]
    whole = {key: value for key, value in inherited.items() if key not in stated} | dict(table)
    for section in {*STEP_SECTIONS, "operator", "report", "classic"} & stated.keys():
        whole[stated[section]] = _over(inherited[section] or {}, table[stated[section]])
    if isinstance(samples := table.get(stated.get("samples", "")), list):
        whole[stated["samples"]] = [_sample_over_run(run, sample) for sample in samples]
    return validate(Campaign, whole, place)


def _measurements(campaign: Campaign, kelvins: list[float]) -> Counter[_Measurement]:
    """Those of a campaign and its extensions, at the nearest of `kelvins`."""
    measured = Counter[_Measurement]()
    for visit in visits(campaign):
        kelvin = nearest(kelvins, visit.conditions.temperature)
        for sample in visit.samples.values():
            for key in MEASUREMENT_KEYS:
                starts = [0.0] * asked if isinstance(asked := getattr(sample, key), int) else asked
                measured.update(_Measurement(kelvin, sample.name, key, round(start, 6)) for start in starts)
    return measured


def _require_same_study(run: Campaign, given: Campaign) -> None:
    """Refuse a change to what one log is reduced under."""
    for key in ("pure", "fit", "theory"):
        if getattr(given, key) != getattr(run, key):
            raise ValueError(f"{key}: differs from the run's, which holds for all its readings")
    if given.settling.readings != run.settling.readings:
        raise ValueError(
            f"settling.readings: the run's is {run.settling.readings}, and holds for all its readings"
        )
    known = {sample.name: sample.x for sample in run.every_sample}
    for number, sample in enumerate(given.samples, 1):
        if known.get(sample.name, sample.x) != sample.x:
            raise ValueError(
                f"samples[{number}].x: the run's {sample.name} has {known[sample.name]:g}; give another cylinder "
                "another name"
            )
    for name, cylinder in given.cylinders.items():
        if run.cylinders.get(name, cylinder) != cylinder:
            raise ValueError(f"cylinders.{name}: differs from the run's")


def _temperatures(run: Campaign, given: Campaign) -> list[float]:
    known = run.every_temperature
    kelvins = known + [kelvin for kelvin in given.bath_order if abs(nearest(known, kelvin) - kelvin) > 1e-6]
    require_distinct(kelvins)
    return kelvins


def _is_edited_copy(run: Campaign, given: Campaign) -> bool:
    """Whether `given` lists every sample of the run, or still holds all that the run began with."""
    if {sample.name for sample in run.every_sample} <= {sample.name for sample in given.samples}:
        return True
    kelvins, original = _temperatures(run, given), run.model_copy(update={"extensions": ()})
    return _measurements(original, kelvins) <= _measurements(given, kelvins)


def _cut_down(sample: Sample, wanted: list[_Measurement]) -> Sample:
    starts = {
        key: tuple(m.start for m in wanted if (m.sample, m.key) == (sample.name, key))
        for key in MEASUREMENT_KEYS
    }
    counts = {key: len(starts[key]) for key in starts if isinstance(getattr(sample, key), int)}
    return sample.model_copy(update={**starts, **counts, "temperatures": ()})


def _parts(run: Campaign, given: Campaign) -> Iterator[Campaign]:
    """One campaign for each temperature at which something is added."""
    kelvins, parts = _temperatures(run, given), (run, *run.extensions)
    wanted, ratios = _measurements(given, kelvins), given.volume_ratio.runs
    if _is_edited_copy(run, given):
        wanted -= _measurements(run, kelvins)
        ratios -= sum(part.volume_ratio.runs for part in parts)
    last = parts[-1].bath_order[-1]
    used = {measurement.kelvin for measurement in wanted} or (
        {last} if ratios > 0 and given.samples else set()
    )
    for kelvin in in_bath_order(used, last) if used else ():
        here = [measurement for measurement in wanted.elements() if measurement.kelvin == kelvin]
        ratio_sample = (given.volume_ratio.sample or given.samples[0].name) if ratios > 0 else None
        names = {measurement.sample for measurement in here} | {ratio_sample}
        entries = [sample for sample in given.samples if sample.name in names]
        # Of a sample's entries, the one for this temperature wins.
        named = {s.name: s for s in entries} | {s.name: s for s in entries if s.is_measured_at(kelvin)}
        ratio_plan = given.volume_ratio.model_copy(update={"runs": max(ratios, 0), "sample": ratio_sample})
        changes = {
            "temperature": kelvin,
            "temperatures": (),
            "samples": tuple(_cut_down(sample, here) for sample in named.values()),
            "volume_ratio": ratio_plan,
            "calibration": None,
            "cylinders": {},
            "extensions": (),
        }
        yield run.model_copy(update={section: getattr(given, section) for section in STEP_SECTIONS} | changes)
        ratios = 0


def _without_effect(run: Campaign, given: Campaign, added: tuple[Campaign, ...]) -> Iterator[str]:
    for key in changed_keys(run.model_dump(include={"constants"}), given.model_dump(include={"constants"})):
        yield f"{key}: is not used; the run keeps its gases' constants"
    if given.calibration and given.calibration != run.calibration:
        before = run.calibration.model_dump() if run.calibration else {}
        keys = changed_keys({"calibration": before}, {"calibration": given.calibration.model_dump()})
        yield (
            f"{', '.join(keys) if before else 'calibration'}: is not used; a run has one calibration. To measure "
            "under another, make a new run and merge the two"
        )
    kelvins = _temperatures(run, given)
    dropped = (
        _measurements(run, kelvins) - _measurements(given, kelvins) if _is_edited_copy(run, given) else ()
    )
    listed = {sample.name for sample in given.samples}
    for name, key in dict.fromkeys((m.sample, m.key) for m in dropped if m.sample in listed):
        yield f"samples: {key} of {name}: lacks some that the run has, and they stay; `virialab skip` leaves a step out"
    supplies = {s.name: s.supply_pressure for part in (run, *run.extensions, *added) for s in part.samples}
    for number, sample in enumerate(given.samples, 1):
        if sample.name not in supplies:
            yield f"samples[{number}]: is not used, since it asks for no measurement"
        elif not sample.temperatures and supplies[sample.name] != sample.supply_pressure:
            yield f"samples[{number}].supply_pressure: is not used, since no step of {sample.name} is added"


def is_latest_extension(run: Campaign, added: tuple[Campaign, ...]) -> bool:
    """Whether the run's last parts measure just these, in whatever order of temperatures."""
    kelvins = [*run.every_temperature, *(kelvin for part in added for kelvin in part.bath_order)]

    def content(parts: tuple[Campaign, ...]) -> tuple[Counter[_Measurement], int]:
        measured = sum((_measurements(part, kelvins) for part in parts), Counter[_Measurement]())
        return measured, sum(part.volume_ratio.runs for part in parts)

    return content(run.extensions[-len(added) :]) == content(added)


def extended(
    run: Campaign, given: Campaign, place: str, warn: Callable[[str], object] = lambda _: None
) -> Campaign:
    """Return the run's campaign with the steps that `given` adds, which may be none.

    A campaign that lists every sample of the run, or all the measurements that it began with, is the run's own,
    edited: what the run lacks of it is added. Any other is added whole. `warn` is told of each key that cannot take
    effect, and `place` names `given`.
    """
    if given.extensions:
        warn(f"{place}: extensions: is not used; only `virialab extend` adds to it")
    given = completed(run, given.model_dump(mode="json", exclude_unset=True, exclude={"extensions"}), place)
    try:
        _require_same_study(run, given)
        added = tuple(_parts(run, given))
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if not added:
        return run
    for warning in _without_effect(run, given, added):
        warn(f"{place}: {warning}")
    changes = {key: getattr(given, key) for key in _RESTATED}
    changes |= {"extensions": run.extensions + added, "cylinders": run.cylinders | given.cylinders}
    return validate(Campaign, run.model_copy(update=changes).model_dump(mode="json"), place)
