"""What a campaign's settings leave out or leave unchanged, and their user should know."""

from collections.abc import Iterator

from virialab.config.bench import MANUAL, Bench
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration, shipped_folder
from virialab.config.loading import changed_keys, load
from virialab.config.plumbing import name_of
from virialab.config.unused import not_used, unused_in_bench, unused_in_campaign
from virialab.instruments.registry import SHIPPED_DRIVERS
from virialab.records.log.calibration import CALIBRATION
from virialab.records.log.progress import Progress


def _template_figures(bench: Bench) -> Iterator[str]:
    template = load(Bench, shipped_folder("templates") / "bench.toml")
    if bench.apparatus.vacuum_capacitance.A == template.apparatus.vacuum_capacitance.A:
        yield "apparatus.vacuum_capacitance"
    if bench.plumbing.room_temperature == template.plumbing.room_temperature:
        yield "apparatus.room_temperature"
    if bench.limits.model_dump() == template.limits.model_dump():
        yield "every rating in [limits]"
    for key in ("dilation", "compressibility") if bench.plumbing.cells else ():
        if getattr(bench.cells, key) == getattr(template.cells, key):
            yield f"cells.{key}"
    if bench.piston and template.piston:
        for key in ("name", "certificate", "mass_certificate", "area", "gravity", "head", "tare", "masses"):
            if getattr(bench.piston, key) == getattr(template.piston, key):
                yield f"piston.{key}"


def omissions(configuration: Configuration) -> Iterator[str]:
    """Yield a warning for each. None of them stops a run."""
    campaign, bench = configuration.campaign, configuration.bench
    plumbing = bench.plumbing
    if campaign.samples and plumbing.outside_bath and plumbing.room_temperature is None:
        yield (
            f"bench.toml does not say how cold {', '.join(map(name_of, plumbing.outside_bath))} get, so "
            "condensation is judged at the bath's temperature alone. State apparatus.room_temperature."
        )
    if campaign.calibration is None and any(sample.isotherms for sample in campaign.samples):
        yield (
            "campaign.toml has no [calibration], so the gauge's readings are not corrected, and its error "
            "goes into A_eps: 1 %, unless readings.u_pressure_scale is stated. Calibrate it, or name a "
            "calibration.json there."
        )
    if bench.bath.model == "Julabo" and bench.bath.is_remote and not bench.bath.unit:
        yield 'A Julabo does not tell whether it works in °C or °F. State its panel\'s unit as bath.unit = "degC".'
    if bench.thermometer and bench.thermometer.certificate:
        for kelvin in campaign.every_temperature:
            if doubt := bench.thermometer.certificate.doubt_at(kelvin):
                yield f"bench.toml: thermometer: {doubt}."
    is_real = not bench.simulator_port and any(
        each.link != "simulated" for each in bench.instruments.values()
    )
    if is_real and (unchanged := list(_template_figures(bench))):
        yield (
            f"bench.toml still has the demo's figures for {', '.join(unchanged)}. Check each against your "
            "own bench."
        )


def _unused_by_drivers(bench: Bench) -> Iterator[tuple[list[str], str]]:
    """A driver from another package may use any key."""
    for role, settings in bench.instruments.items():
        if settings.link != MANUAL and settings.model in SHIPPED_DRIVERS:
            stated = {"options": settings.options, "unit": settings.unit and settings.model != "Julabo"}
            keys = [f"{role}.{key}" for key, is_stated in stated.items() if is_stated]
            yield keys, f"the {settings.model}'s driver has no such setting"


def _unused_of_bench(bench: Bench, campaign: Campaign) -> list[str]:
    return [*unused_in_bench(bench, campaign), *not_used("bench.toml", _unused_by_drivers(bench))]


def unused_keys(configuration: Configuration) -> list[str]:
    """Return a warning for the keys that are stated, and that nothing in a run will use."""
    campaign = configuration.campaign
    return [*unused_in_campaign(campaign), *_unused_of_bench(configuration.bench, campaign)]


def unused_on_resuming(logged: Configuration, bench: Bench, progress: Progress) -> Iterator[str]:
    """Yield a warning for each key of a later bench.toml that nothing will use, or that comes too late."""
    before, told = logged.bench, _unused_of_bench(logged.bench, logged.campaign)
    yield from (warning for warning in _unused_of_bench(bench, logged.campaign) if warning not in told)
    is_calibrated = any(progress.kinds[step] == CALIBRATION for step in progress.done)
    for key in changed_keys(before.model_dump(), bench.model_dump()):
        if key == "simulation":
            yield "--bench: simulation: is not used; a run keeps the sim.toml that it began with."
        elif key.partition(".")[0] == "piston" and is_calibrated:
            yield (
                f"--bench: {key}: is not used, since the gauge is calibrated already. `virialab calibrate RUN --bench` "
                "evaluates the calibration again with it."
            )
