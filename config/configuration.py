"""The whole configuration of a run: a campaign, its bench and, where needed, the simulation."""

from importlib.resources import files
from pathlib import Path
from typing import Self

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.fields import Settings
from virialab.config.loading import load
from virialab.config.sim import Simulation


class Configuration(Settings):
    campaign: Campaign
    bench: Bench
    simulation: Simulation | None = None

    def with_seed(self, seed: int | None) -> Self:
        if seed is None or self.simulation is None:
            return self
        return self.model_copy(update={"simulation": self.simulation.model_copy(update={"seed": seed})})


def campaign_file(path: Path) -> Path:
    return path / "campaign.toml" if path.is_dir() else path


def load_configuration(path: Path) -> Configuration:
    """Read campaign.toml (or its folder) and the files it names, each relative to the one naming it."""
    path = campaign_file(path)
    campaign = load(Campaign, path)
    if plan := campaign.calibration:
        named = {"file": plan.file, "previous": plan.previous}
        located = {key: str((path.parent / name).absolute()) for key, name in named.items() if name}
        campaign = campaign.model_copy(update={"calibration": plan.model_copy(update=located)})
    bench_path = path.parent / campaign.bench
    bench = load(Bench, bench_path)
    simulation = load(Simulation, bench_path.parent / bench.simulation) if bench.needs_simulator else None
    return Configuration(campaign=campaign, bench=bench, simulation=simulation)


def shipped_folder(name: str) -> Path:
    """The installed `templates` or `examples` folder."""
    return Path(str(files("virialab.config").joinpath(name)))


def demo_configuration() -> Configuration:
    return load_configuration(shipped_folder("templates"))
