"""The whole configuration of a run: a campaign, its bench and, where needed, the simulation."""

from importlib.resources import files
from pathlib import Path
from typing import Self

from pydantic import ValidationInfo, field_validator

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.fields import Settings
from virialab.config.gases import require_own_gases
from virialab.config.laboratory import with_laboratory
from virialab.config.loading import beside, load, validate
from virialab.config.sim import Simulation


class Configuration(Settings):
    campaign: Campaign
    bench: Bench
    simulation: Simulation | None = None

    @field_validator("simulation")
    @classmethod
    def _of_this_bench(cls, simulation: Simulation | None, info: ValidationInfo) -> Simulation | None:
        if simulation is None or not {"campaign", "bench"} <= info.data.keys():
            return simulation
        require_own_gases("truth.gases", simulation.truth.gases, info.data["campaign"].gases)
        plumbing, start = info.data["bench"].plumbing, simulation.start
        if absent := {*start.pressure} - {*plumbing.volumes} or {*start.open} - {*plumbing.valves}:
            raise ValueError(f"start names {', '.join(sorted(absent))}, which this bench does not have")
        return simulation.of_bench(info.data["bench"])

    def with_seed(self, seed: int | None) -> Self:
        if seed is None or self.simulation is None:
            return self
        return self.model_copy(update={"simulation": self.simulation.model_copy(update={"seed": seed})})


def campaign_file(path: Path) -> Path:
    return path / "campaign.toml" if path.is_dir() else path


def load_bench(path: Path) -> Bench:
    """Read a bench.toml, or the one in a folder, and the cells.json that it names.

    It notes where its [notify] can be read again.
    """
    path = path / "bench.toml" if path.is_dir() else path
    bench = load(Bench, path)
    notify = bench.notify and bench.notify.model_copy(update={"source": str(path.absolute())})
    changes = {"cells": bench.cells.with_file_read(path.parent), "notify": notify}
    return bench.model_copy(update={key: new for key, new in changes.items() if new != getattr(bench, key)})


def with_files_located(campaign: Campaign, path: Path) -> Campaign:
    """The campaign of the file at `path`, with the calibrations that it names as absolute paths."""
    if not (plan := campaign.calibration):
        return campaign

    def locate(names: str | tuple[str, ...]) -> object:
        return str(beside(path, names).absolute()) if isinstance(names, str) else tuple(map(locate, names))

    named = {"file": plan.file, "previous": plan.previous}
    located = {key: locate(names) for key, names in named.items() if names}
    located |= {"lab": locate(plan.lab)} if plan.lab else {}
    return campaign.model_copy(update={"calibration": with_laboratory(plan.model_copy(update=located))})


def load_configuration(path: Path | str) -> Configuration:
    """Read a campaign.toml, or the one in a folder, with the bench.toml and sim.toml that it names.

    >>> configuration = virialab.load_configuration("my-lab")
    >>> configuration.campaign.gases
    ('Ar', 'N2O')
    """
    path = campaign_file(Path(path))
    return on_its_bench(with_files_located(load(Campaign, path), path), path)


def on_its_bench(campaign: Campaign, path: Path) -> Configuration:
    """The campaign of the file at `path`, with the bench and the simulation that it names."""
    bench_path = beside(path, campaign.bench)
    bench = load_bench(bench_path)
    if not bench.needs_simulator:
        return Configuration(campaign=campaign, bench=bench)
    sim_path = beside(bench_path, bench.simulation)
    simulation = load(Simulation, sim_path)
    if after := simulation.start.after:
        start = simulation.start.model_copy(update={"after": str(beside(sim_path, after).absolute())})
        simulation = simulation.model_copy(update={"start": start})
    return validate(
        Configuration, {"campaign": campaign, "bench": bench, "simulation": simulation}, str(sim_path)
    )


def shipped_folder(name: str) -> Path:
    """The installed `templates` or `examples` folder."""
    return Path(str(files("virialab.config").joinpath(name)))


def demo_configuration() -> Configuration:
    return load_configuration(shipped_folder("templates"))
