"""The keys that a campaign or its bench states, and that nothing in the run will use."""

from collections.abc import Collection, Iterable, Iterator
from functools import reduce

from pydantic import BaseModel

from virialab.config.assumptions import ClassicChoices, Theory
from virialab.config.bench import ABSENT, MANUAL, ROLES, Bench, InstrumentSettings
from virialab.config.calibration import CalibrationPlan
from virialab.config.campaign import Campaign
from virialab.config.conditions import MEASUREMENT_KEYS
from virialab.config.loading import changed_keys

# Some keys, and why nothing uses them.
_Idle = tuple[list[str], str]
_MOST_NAMED = 4
_OF_A_TABLE = ("standard", "standard_certificate", "u_standard_drift")
_OF_A_LINK = ("address", "visa_library", "adapter", "serial")
_OF_A_DRIVER = ("identity", "command_ending", "reply_ending", "timeout", "attempts", "options")
_OF_ONE_ROLES_DRIVER = ("averaging", "channel", "travel_time", "selector")


def _stated(settings: BaseModel, *keys: str) -> list[str]:
    """Return those of the dotted keys, or of the keys under them, that differ from their defaults.

    A log stores every key, so only a value tells what its user wrote.
    """
    stated = []
    for key in keys:
        *sections, name = key.split(".")
        owner = reduce(getattr, sections, settings)
        if (field := type(owner).model_fields.get(name)) is None:
            continue
        value, default = getattr(owner, name), field.get_default(call_default_factory=True)
        if isinstance(value, BaseModel):
            stated += _stated(settings, *(f"{key}.{inner}" for inner in type(value).model_fields))
        elif value != default:
            stated.append(key)
    return stated


def _of_steps(campaign: Campaign) -> Iterator[_Idle]:
    samples = campaign.samples
    if not any(sample.isotherms for sample in samples):
        yield _stated(campaign, "isotherm"), "no sample has an isotherm"
    if not any(sample.densities for sample in samples):
        yield _stated(campaign, "expansion"), "no sample has densities"
    if not any(sample.burnett for sample in samples):
        yield _stated(campaign, "burnett"), "no sample has a Burnett run"
    if not (samples and campaign.volume_ratio.runs):
        runs = ["volume_ratio.runs"] * bool(campaign.volume_ratio.runs)
        yield _stated(campaign, *runs, "volume_ratio.pressure", "volume_ratio.sample"), "there is no R_d run"
    ratio_sample = (
        campaign.volume_ratio.runs and samples and (campaign.volume_ratio.sample or samples[0].name)
    )
    for number, sample in enumerate(samples, 1):
        if not (any(getattr(sample, key) for key in MEASUREMENT_KEYS) or sample.name == ratio_sample):
            yield [f"samples[{number}]"], "it asks for no measurement"


def unused_by_the_analysis(
    gases: Collection[str],
    samples: Collection[str],
    pure: Collection[str],
    theory: Theory,
    classic: ClassicChoices,
) -> Iterator[_Idle]:
    """Yield the keys of [pure], [theory] and [classic] that concern none of these gases and samples."""
    for key, named in (("pure", pure), ("theory.molecules", theory.molecules)):
        yield [f"{key}.{gas}" for gas in named if gas not in gases], "that gas is not under gases"
    if theory.B_ind and len(gases) == 1:
        yield ["theory.B_ind"], "there is only one gas"
    points = {*samples, *gases}  # a gas with no pure sample has a point from the literature
    for key in ("mixture_weights", "linear_fit_excludes"):
        strangers = [name for name in getattr(classic, key) if name not in points or len(gases) == 1]
        reason = "there is no such sample" if len(gases) > 1 else "there is only one gas"
        yield [f"classic.{key}.{name}" for name in strangers], reason


def _of_analysis(campaign: Campaign) -> Iterator[_Idle]:
    if names := [sample.name for sample in campaign.every_sample]:
        yield from unused_by_the_analysis(
            campaign.gases, names, campaign.pure, campaign.theory, campaign.classic
        )
    else:
        yield (
            _stated(campaign, "temperatures", "pure", "fit", "theory", "classic", "literature"),
            "there is no sample",
        )


def _of_calibration(campaign: Campaign, plan: CalibrationPlan) -> Iterator[_Idle]:
    def stated(*keys: str) -> list[str]:
        return _stated(campaign, *(f"calibration.{key}" for key in keys))

    if plan.file:
        others = (key for key in CalibrationPlan.model_fields if key not in ("file", "due_agreed"))
        yield stated(*others), "calibration.file names a finished calibration"
        return
    yield stated(*_OF_A_TABLE), "bench.toml's [piston] is the reference"
    if plan.series_count > 1:
        yield stated("hysteresis"), "a falling series measures it"
    if plan.at_zero is None and not plan.measure_at_zero:
        yield stated("u_at_zero"), "there is neither at_zero nor measure_at_zero"
    if not plan.temperature_coefficient:
        yield stated("u_temperature"), "there is no temperature_coefficient"
    if plan.tolerance is None:
        yield stated("decision_rule"), "there is no tolerance"


def _measured_instead(campaign: Campaign, bench: Bench) -> Iterator[_Idle]:
    if campaign.samples and campaign.volume_ratio.runs:
        yield _stated(bench, "cells.delta"), "the R_d runs measure it"
    if any(sample.densities for sample in campaign.samples):
        yield _stated(bench, "vacuum.measured_excess"), "the expansions measure it"
    if campaign.samples and campaign.calibration and not campaign.calibration.file:
        yield _stated(bench, "readings.u_pressure_scale"), "the calibration replaces it"


def _of_instrument(bench: Bench, role: str, settings: InstrumentSettings) -> Iterator[_Idle]:
    def stated(*keys: str) -> list[str]:
        return _stated(bench, *(f"{role}.{key}" for key in keys))

    link = f'the link is "{settings.link}"'
    if settings.link == ABSENT:
        yield stated(*(key for key in type(settings).model_fields if key not in ("link", "channels"))), link
    elif settings.link == MANUAL:
        nothing_is_typed = role in ("valves", "tester")
        yield stated(*_OF_A_LINK, *_OF_A_DRIVER, *_OF_ONE_ROLES_DRIVER, *["unit"] * nothing_is_typed), link
    elif settings.link == "simulated":
        yield stated(*_OF_A_LINK), link
    elif settings.adapter:
        yield stated("visa_library", "serial"), "the instrument is behind an adapter"
    elif settings.link == "serial":
        yield stated("visa_library"), link
    elif not settings.on_serial:
        yield stated("serial"), "the address is not that of a serial port"


def _of_bench(bench: Bench) -> Iterator[_Idle]:
    for role in ROLES:
        if settings := getattr(bench, role):
            yield from _of_instrument(bench, role, settings)
    if not (bench.needs_simulator or bench.simulator_port):
        yield _stated(bench, "simulation"), "nothing is simulated"
    if bench.piston and bench.piston.gravity:
        yield _stated(bench, "piston.altitude"), "gravity is stated"
    if bench.piston:
        other = "u_barometer" if bench.piston.mode == "vacuum" else "u_bell_jar"
        yield _stated(bench, f"piston.{other}"), f'its mode is "{bench.piston.mode}"'


def not_used(place: str, idle: Iterable[_Idle]) -> Iterator[str]:
    """Yield one warning for each group of keys of the file `place`."""
    for keys, reason in idle:
        if keys:
            more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
            yield f"{place}: {', '.join(keys[:_MOST_NAMED])}{more}: is not used, since {reason}."


def unused_in_campaign(campaign: Campaign) -> Iterator[str]:
    """Yield a warning for the keys of a campaign that nothing in it will use."""
    yield from not_used("campaign.toml", [*_of_steps(campaign), *_of_analysis(campaign)])
    if campaign.calibration:
        yield from not_used("campaign.toml", _of_calibration(campaign, campaign.calibration))


def unused_in_extension(before: Campaign, given: Campaign, after: Campaign, place: str) -> Iterator[str]:
    """Yield a warning for the keys that the file `place` changes, and that the steps which it adds will not use."""
    added, latest = after.extensions[len(before.extensions) :], (before, *before.extensions)[-1]
    changed = changed_keys(latest.model_dump(), given.model_dump())
    samples = [sample for part in added for sample in part.samples]
    is_added = {
        "isotherm": any(sample.isotherms for sample in samples),
        "expansion": any(sample.densities for sample in samples),
        "burnett": any(sample.burnett for sample in samples),
        "volume_ratio": any(part.volume_ratio.runs for part in added),
    }
    # These two are not handed on, so they differ from the run's wherever the file leaves them out.
    taken = sum(part.volume_ratio.runs for part in (before, *before.extensions))
    same = ["volume_ratio.runs"] * (given.volume_ratio.runs in (0, taken))
    same += ["volume_ratio.sample"] * (given.volume_ratio.sample in (None, before.volume_ratio.sample))
    idle = [key for key in changed if not is_added.get(key.partition(".")[0], True) and key not in same]
    yield from not_used(place, [(idle, "no step of that kind is added")])
    known = list(_of_analysis(before))
    yield from not_used(place, (keys for keys in _of_analysis(after) if keys not in known))


def unused_in_bench(bench: Bench, campaign: Campaign) -> Iterator[str]:
    """Yield a warning for the keys of a bench that no campaign could use, or that this one overrules."""
    return not_used("bench.toml", [*_of_bench(bench), *_measured_instead(campaign, bench)])
