"""First contact with a bench's instruments. It moves nothing, and tries only the addresses of bench.toml."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

from virialab.bench.locks import hold_bench
from virialab.bench.wiring import environment
from virialab.config.bench import Bench, InstrumentSettings
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration, load_bench, load_configuration, shipped_folder
from virialab.config.loading import beside, load, read_toml
from virialab.config.sim import Simulation
from virialab.core.clock import Clock
from virialab.core.errors import InputError
from virialab.instruments.first_contact import Contact, Transcript, make_contact
from virialab.instruments.outside import DriverBug
from virialab.instruments.port_search import changed_keys, find_working_link
from virialab.instruments.registry import build_transport, find_driver, lets_any_instrument_pass
from virialab.instruments.remote import RemoteInstrument
from virialab.instruments.transports import Transport
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.saving import save_json
from virialab.sim.devices.visa import open_resource_manager, simulated_address
from virialab.terminal.operator import ConsoleOperator

# A legible reply to *IDN?. The link is then right, and the device is someone else's: it is left in peace.
_ANOTHER_IDENTITY = r"^[ -~]+,[ -~]+,[ -~]*,[ -~]*$"


@dataclass(frozen=True)
class Probed:
    """What `probe` found of one instrument."""

    contact: Contact
    # The lines that bench.toml needs under this instrument before it answers.
    changes: list[str] = field(default_factory=list)
    # By command that no source confirms: how it fared, and what was in doubt.
    unconfirmed: dict[str, tuple[str, str]] = field(default_factory=dict)
    # What was checked, where the model cannot be asked its name or its driver does not say what that is.
    in_place_of_identity: str = ""


def _configuration(path: Path) -> Configuration:
    """An owner may have only a bench.toml as yet; the simulator then plays the demo's gases."""
    path = path / "bench.toml" if path.is_dir() else path
    if "samples" in read_toml(path):
        return load_configuration(path)
    bench, campaign = load_bench(path), load(Campaign, shipped_folder("templates") / "campaign.toml")
    if not bench.needs_simulator:
        return Configuration(campaign=campaign, bench=bench)
    sim_path = beside(path, bench.simulation)
    stated = load(Simulation, sim_path) if sim_path.exists() else Simulation()
    simulation = stated.model_copy(update={"truth": Simulation().truth}).of_bench(bench)
    return Configuration.model_construct(campaign=campaign, bench=bench, simulation=simulation)


def _may_be_the_link(contact: Contact, driver: type[RemoteInstrument], stated: InstrumentSettings) -> bool:
    if not contact.problem or DriverBug.MARK in contact.problem:
        return False
    ending = stated.reply_ending or driver.reply_ending
    return not any(contact.has_heard(reply, ending) for reply in (driver.landmark[1], _ANOTHER_IDENTITY))


def _in_place_of_identity(driver: type[RemoteInstrument], stated: InstrumentSettings) -> str:
    if driver.in_place_of_identity or driver.own_identity or stated.identity:
        return driver.in_place_of_identity
    checked = f"it answers {driver.landmark[0]} in the form that its driver expects"
    if lets_any_instrument_pass(driver):
        checked += ", and its reply does not rule out the model's name"
    return f"{checked}; the driver states no own_identity, so write this unit's identity in bench.toml"


def _probe_one(
    role: str,
    stated: InstrumentSettings,
    bench: Bench,
    clock: Clock,
    build: Callable[..., Transport],
    tell: Callable[[str], None] | None,
) -> Probed:
    driver = find_driver(role, stated.model)
    link_for = partial(build, driver=driver)

    def contact_at(settings: InstrumentSettings) -> Contact:
        brief = settings.model_copy(update={"attempts": min(settings.attempts, 2)})
        return make_contact(role, driver, brief, link_for(brief), bench, clock)

    contact, changes = contact_at(stated), []
    if _may_be_the_link(contact, driver, stated):
        if tell:
            tell(f"{role}: trying other {'port settings and ' if stated.on_serial else ''}line endings")
        working = find_working_link(stated, driver, link_for)
        if working and (changes := changed_keys(stated, working, driver)):
            contact = contact_at(working)
        elif not working and contact.exchanges:
            tried = "port setting or line ending" if stated.on_serial else "line ending"
            problem = f"{contact.problem} No other {tried} does better: check its address and its model."
            contact = contact.model_copy(update={"problem": problem})
    verdicts = {command: (contact.verdict_on(command), what) for command, what in driver.unconfirmed.items()}
    return Probed(contact, changes, verdicts, _in_place_of_identity(driver, stated))


def free_transcript_name() -> Path:
    return next(path for number in count(1) if not (path := Path(f"probe-{number}.json")).exists())


def probe(
    bench: Path | str, out: Path | str | None = None, tell: Callable[[str], None] | None = None
) -> dict[str, Probed]:
    """Identify and read each instrument that has a link, by role. With `out`, save the transcript there.

    `bench` is a bench.toml, its folder or a campaign.toml. `tell` hears of each search, which may be slow.

    >>> for role, probed in virialab.probe("my-lab", "transcript.json").items():
    ...     print(role, probed.contact.identity)
    """
    configuration = _configuration(Path(bench))
    described, found = configuration.bench, dict[str, Probed]()
    if out is not None and Path(out).exists():
        raise InputError(f"{out}: exists already; choose another --out")
    linked = {role: each for role, each in described.instruments.items() if each.link != "manual"}
    for role, settings in linked.items():  # a misspelt model is told before anything is sent
        find_driver(role, settings.model)
    with ExitStack() as held:
        held.enter_context(hold_bench(described))
        where = held.enter_context(environment(configuration, ConsoleOperator(StopRequest())))
        if where.world:
            manager = open_resource_manager(where.world, described)
            held.callback(manager.close)
        for role, settings in linked.items():
            build = partial(build_transport, manager=manager if settings.link == "simulated" else None)
            if settings.link == "simulated":
                settings = settings.model_copy(update={"address": simulated_address(role)})
            found[role] = _probe_one(role, settings, described, where.clock, build, tell)
    if out is not None:
        transcript = Transcript(instruments=[each.contact for each in found.values()])
        save_json(Path(out), transcript.model_dump(mode="json"))
    return found
