"""What a further campaign.toml adds to a run."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from virialab.config.campaign import Campaign, Sample
from virialab.config.loading import validate
from virialab.config.temperatures import in_bath_order, nearest, require_distinct
from virialab.core.errors import InputError

# A measurement: its temperature, its sample, its kind, and the density or pressure from which it starts.
_Measurement = tuple[float, str, str, float]


def _measurements(part: Campaign, kelvins: list[float]) -> Iterator[_Measurement]:
    """Those of one part, at the run's own values of its temperatures."""
    for given in part.bath_order:
        kelvin = nearest(kelvins, given)
        for sample in (each for each in part.samples if each.is_measured_at(given)):
            yield from [(kelvin, sample.name, "isotherms", 0.0)] * sample.isotherms
            yield from ((kelvin, sample.name, "densities", round(each, 6)) for each in sample.densities)
            yield from ((kelvin, sample.name, "burnett", round(each, 6)) for each in sample.burnett)


def _require_same_study(run: Campaign, given: Campaign) -> None:
    """One log is reduced under one set of these."""
    if not run.samples:
        raise ValueError("that run only calibrates; measure in a new run that names its calibration.json")
    if given.gases != run.gases:
        raise ValueError(f"gases: the run's are {list(run.gases)}; measure others in a run of their own")
    for key in ("pure", "theory"):
        if key in given.model_fields_set and getattr(given, key) != getattr(run, key):
            raise ValueError(f"{key}: differs from the run's, which holds for all its readings")
    if "readings" in given.settling.model_fields_set and given.settling.readings != run.settling.readings:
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
    kelvins = known + [each for each in given.bath_order if abs(nearest(known, each) - each) > 1e-6]
    require_distinct(kelvins)
    return kelvins


def _sample(given: Sample, wanted: list[_Measurement]) -> Sample:
    own = [(kind, start) for _, name, kind, start in wanted if name == given.name]
    changes: dict[str, Any] = {
        key: tuple(s for kind, s in own if kind == key) for key in ("densities", "burnett")
    }
    return given.model_copy(update=changes | {"isotherms": own.count(("isotherms", 0.0)), "temperatures": ()})


def _parts(run: Campaign, given: Campaign) -> Iterator[Campaign]:
    kelvins, parts = _temperatures(run, given), (run, *run.extensions)
    wanted, ratios = Counter(_measurements(given, kelvins)), given.volume_ratio.runs
    if {sample.name for sample in run.every_sample} <= {sample.name for sample in given.samples}:
        wanted -= Counter(each for part in parts for each in _measurements(part, kelvins))
        ratios -= sum(part.volume_ratio.runs for part in parts)
    elif "runs" not in given.volume_ratio.model_fields_set:
        ratios = 0
    last = parts[-1].bath_order[-1]
    used = {kelvin for kelvin, *_ in wanted} or ({last} if ratios > 0 and given.samples else set())
    # What the file leaves out is as in the run.
    inherited = {
        key: getattr(run, key).model_copy(update={name: getattr(own, name) for name in own.model_fields_set})
        for key in ("isotherm", "expansion", "burnett", "settling", "checks", "volume_ratio")
        for own in [getattr(given, key)]
    }
    for kelvin in in_bath_order(used, last) if used else ():
        here = [each for each in wanted.elements() if each[0] == kelvin]
        of_ratios = (given.volume_ratio.sample or given.samples[0].name) if ratios > 0 else None
        names = {name for _, name, *_ in here} | {of_ratios}
        changes = {
            "temperature": kelvin,
            "temperatures": (),
            "samples": tuple(_sample(sample, here) for sample in given.samples if sample.name in names),
            "volume_ratio": inherited["volume_ratio"].model_copy(
                update={"runs": max(ratios, 0), "sample": of_ratios}
            ),
            "calibration": None,
            "cylinders": {},
            "extensions": (),
        }
        yield run.model_copy(update=inherited | changes)
        ratios = 0


def is_latest_extension(run: Campaign, added: tuple[Campaign, ...]) -> bool:
    """Whether the run's last parts measure just these, in whatever order of temperatures."""
    kelvins = [*run.every_temperature, *(kelvin for part in added for kelvin in part.bath_order)]

    def content(parts: tuple[Campaign, ...]) -> tuple[Counter[_Measurement], int]:
        measured = Counter(each for part in parts for each in _measurements(part, kelvins))
        return measured, sum(part.volume_ratio.runs for part in parts)

    return content(run.extensions[-len(added) :]) == content(added)


def extended(run: Campaign, given: Campaign, place: str) -> Campaign:
    """The run's campaign with the steps that `given` adds, which may be none. `place` names `given` in errors.

    A campaign that lists every sample of the run is the run's own, edited: what the run lacks of it is added. Any
    other is added whole. The run keeps its calibration and its gases' constants.
    """
    try:
        _require_same_study(run, given)
        added = tuple(_parts(run, given))
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    changes = {"extensions": run.extensions + added, "cylinders": run.cylinders | given.cylinders}
    return validate(Campaign, run.model_copy(update=changes).model_dump(mode="json"), place) if added else run
