"""Editable files to start from: the demo's, or a small set for the user's own gases."""

import json
import math
import tomllib
from collections.abc import Sequence
from pathlib import Path
from string import Template

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, IsothermPlan, Sample, VolumeRatioPlan
from virialab.config.configuration import shipped_folder
from virialab.config.fields import Settings, Temperature
from virialab.config.gas_names import toml_key
from virialab.config.gases import GasNames
from virialab.config.loading import load, validate
from virialab.core.errors import InputError
from virialab.core.units import BAR
from virialab.records.saving import save_bytes

_MIXTURES = (0.25, 0.5, 0.75)
# Shares of the highest density that the bench allows, or of a usual one in mol/m³ if that is less.
_DENSITY_SHARES, _USUAL_DENSITY = (0.9, 0.8, 0.7, 0.6, 0.5), 7800.0
# Below this, an expansion's last stage holds too little gas to be worth reading.
_LEAST_START = 4 * BAR


class _Subject(Settings):
    gas: GasNames
    temperature: Temperature


def _own(name: str, **values: object) -> str:
    text = (shipped_folder("templates") / "own" / name).read_text(encoding="utf-8")
    return Template(text).substitute(values)


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _rounded_down(value: float, digits: int = 2) -> str:
    step = 10 ** (math.floor(math.log10(value)) + 1 - digits)
    return f"{math.floor(value / step) * step:g}"


def _samples(gases: Sequence[str]) -> list[Sample]:
    mixtures = [Sample(name=f"M{100 * x:.0f}", x=x) for x in _MIXTURES if len(gases) == 2]
    first, *second = (Sample(name=gas, x=x) for x, gas in enumerate(gases))
    return [first, *mixtures, *second]


def _campaign_text(gases: Sequence[str], temperature: str, limits: dict[str, tuple[float, float]]) -> str:
    """`limits` has each sample's highest pressure and density. One that is left out gets no expansion."""
    highest = min([IsothermPlan().highest, *(0.85 * pressure for pressure, _ in limits.values())])
    samples = []
    for sample in _samples(gases):
        top = min(limits.get(sample.name, (0.0, 0.0))[1], _USUAL_DENSITY)
        densities = dict.fromkeys(f"{_rounded_down(s * top / 1e3)} mol/L" for s in _DENSITY_SHARES if top)
        x = f"x = {sample.x:g}  # mole fraction of {gases[-1]}\n" if len(gases) == 2 else ""
        samples.append(
            f"[[samples]]\nname = {_quoted(sample.name)}\n{x}densities = {_quoted([*densities])}\n"
        )
    return _own(
        "campaign.toml",
        gases=_quoted(gases),
        temperature=_quoted(temperature),
        highest=f"{_rounded_down(highest / BAR)} bar",
        lowest=f"{_rounded_down(max(highest / 4, min(0.75 * highest, 1.5 * BAR)) / BAR)} bar",
        ratio_pressure=f"{_rounded_down(min(VolumeRatioPlan().pressure, highest) / BAR)} bar",
        samples="\n".join(samples),
        first_sample=toml_key(gases[0]),
    )


def _own_campaign(gases: Sequence[str], temperature: str, bench: Bench) -> str:
    """A campaign within what the bench and the gases' saturation allow."""
    from virialab.procedures.planning.limits import highest_density  # slow to import
    from virialab.procedures.safety.gas_knowledge import SampleGas
    from virialab.rehearsing import rehearse

    draft, limits = _campaign_text(gases, temperature, {}), {}
    try:
        campaign = validate(Campaign, tomllib.loads(draft), "campaign.toml")
    except InputError as error:  # the user has to supply the gas's constants
        advice = "".join(f"# {line.strip()}\n" for line in str(error).splitlines())
        return f"{draft}\n{advice}# Then list each sample's densities.\n"
    for sample in campaign.samples:
        try:
            gas = SampleGas(campaign, sample, bench.limits, bench.plumbing.room_limit)
        except ValueError as error:
            raise InputError(f"--temperature: {error}") from None
        is_dense_enough = gas.pressure_limit > _LEAST_START
        limits[sample.name] = gas.pressure_limit, highest_density(campaign, sample, bench) * is_dense_enough
    text = _campaign_text(gases, temperature, limits)
    try:
        rehearse(validate(Campaign, tomllib.loads(text), "campaign.toml"), bench)
    except InputError as error:
        raise InputError(
            f"The usual bench cannot measure {' and '.join(gases)} at {temperature}. {error}"
        ) from None
    return text


def _own_files(gases: Sequence[str], temperature: str | None, tables: bool) -> dict[str, str]:
    if not gases or temperature is None:
        raise InputError('Give both the gas and its temperature, such as --gas Ar --temperature "25 degC"')
    subject = validate(_Subject, {"gas": list(gases), "temperature": temperature}, "the options")
    if tables:
        values = {"gases": _quoted(subject.gas), "kelvin": round(subject.temperature, 6)}
        return {name: _own(name, **values) for name in ("study.toml", "isotherms.csv", "expansions.csv")}
    bench = shipped_folder("templates") / "bench.toml"
    return {
        "campaign.toml": _own_campaign(subject.gas, temperature, load(Bench, bench)),
        "bench.toml": bench.read_text(encoding="utf-8").replace('"demo bench"', '"simulated bench"'),
        "sim.toml": _own("sim.toml"),
    }


def _demo_files() -> dict[str, bytes]:
    files = {source.name: source for source in sorted(shipped_folder("templates").glob("*.toml"))}
    for source in sorted((shipped_folder("examples") / "launier-1980").glob("*.*")):
        files[f"examples/launier-1980/{source.name}"] = source
    return {name: source.read_bytes() for name, source in files.items()}


def write_starter_files(
    folder: Path | str, *, gases: Sequence[str] = (), temperature: str | None = None, tables: bool = False
) -> list[Path]:
    """Write a campaign.toml, bench.toml and sim.toml for one or two `gases` at a `temperature` such as "25 degC".

    With `tables`, write a study.toml and empty tables instead. With no argument but the folder, write the demo's
    settings and the 1980 tables. Returns the files; none is overwritten.
    """
    if gases or temperature or tables:
        files = {name: text.encode() for name, text in _own_files(gases, temperature, tables).items()}
    else:
        files = _demo_files()
    contents = {Path(folder, name): content for name, content in files.items()}
    if taken := [str(target) for target in contents if target.exists()]:
        raise InputError(f"{taken[0]}: exists already, so nothing was written; choose another folder")
    for target, content in contents.items():
        save_bytes(target, content)
    return list(contents)
