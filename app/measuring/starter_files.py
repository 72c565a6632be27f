"""Editable files to start from: the demo's, or a small set for the user's own gases."""

import json
import math
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from string import Template
from typing import NamedTuple

from pydantic import Field

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, IsothermPlan, Sample, VolumeRatioPlan
from virialab.config.conditions import StepConditions
from virialab.config.configuration import shipped_folder
from virialab.config.fields import Settings, Temperature
from virialab.config.gas_names import toml_key
from virialab.config.gases import GasNames
from virialab.config.loading import load, validate
from virialab.config.temperatures import MOST_TEMPERATURES, require_distinct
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
    temperature: tuple[Temperature, ...] = Field(max_length=MOST_TEMPERATURES)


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


class _Reach(NamedTuple):
    """The highest pressure and density of a sample at one temperature. With no density it gets no expansion."""

    pressure: float
    density: float


def _sample_tables(sample: Sample, gases: Sequence[str], reaches: Mapping[str, _Reach]) -> Iterator[str]:
    """Yield a sample's [[samples]] table, or one for each set of temperatures that allows other densities."""
    temperatures: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for temperature, reach in reaches.items():
        top = min(reach.density, _USUAL_DENSITY)
        densities = dict.fromkeys(f"{_rounded_down(s * top / 1e3)} mol/L" for s in _DENSITY_SHARES if top)
        temperatures[tuple(densities)].append(temperature)
    x = f"x = {sample.x:g}  # mole fraction of {gases[-1]}\n" if len(gases) == 2 else ""
    for listed, own in temperatures.items() or [((), [])]:
        where = f"temperatures = {_quoted(own)}\n" if len(temperatures) > 1 else ""
        yield f"[[samples]]\nname = {_quoted(sample.name)}\n{x}{where}densities = {_quoted(listed)}\n"


def _campaign_text(
    gases: Sequence[str], temperatures: Sequence[str], reaches: Mapping[str, dict[str, _Reach]]
) -> str:
    """Return a campaign.toml. `reaches` are by sample and temperature; a sample with none gets no expansion."""
    pressures = [reach.pressure for own in reaches.values() for reach in own.values()]
    highest = min([IsothermPlan().highest, *(0.85 * pressure for pressure in pressures)])
    samples = (table for s in _samples(gases) for table in _sample_tables(s, gases, reaches.get(s.name, {})))
    return _own(
        "campaign.toml",
        gases=_quoted(gases),
        temperature=_temperature_line([_quoted(temperature) for temperature in temperatures]),
        highest=f"{_rounded_down(highest / BAR)} bar",
        lowest=f"{_rounded_down(max(highest / 4, min(0.75 * highest, 1.5 * BAR)) / BAR)} bar",
        ratio_pressure=f"{_rounded_down(min(VolumeRatioPlan().pressure, highest) / BAR)} bar",
        samples="\n".join(samples),
        first_sample=toml_key(gases[0]),
    )


def _temperature_line(values: Sequence[str]) -> str:
    return f"temperature = {values[0]}" if len(values) == 1 else f"temperatures = [{', '.join(values)}]"


def _own_campaign(gases: Sequence[str], kelvins: Mapping[str, float], bench: Bench) -> str:
    """Return a campaign within what the bench and the gases' saturation allow."""
    from virialab.measuring.rehearsing import rehearse
    from virialab.procedures.planning.limits import highest_density  # slow to import
    from virialab.procedures.safety.gas_knowledge import SampleGas

    draft, reaches = _campaign_text(gases, [*kelvins], {}), defaultdict[str, dict[str, _Reach]](dict)
    try:
        campaign = validate(Campaign, tomllib.loads(draft), "campaign.toml")
    except InputError as error:  # the user has to supply the gas's constants
        advice = "".join(f"# {line.strip()}\n" for line in str(error).splitlines())
        return f"{draft}\n{advice}# Then list each sample's densities.\n"
    for sample, (temperature, kelvin) in product(campaign.samples, kelvins.items()):
        conditions = StepConditions.of(campaign, kelvin)
        try:
            gas = SampleGas(conditions, sample, bench.limits, bench.plumbing.room_limit)
        except ValueError as error:
            raise InputError(f"--temperature: {error}") from None
        density = highest_density(conditions, sample, bench) if gas.pressure_limit > _LEAST_START else 0.0
        reaches[sample.name][temperature] = _Reach(gas.pressure_limit, density)
    text = _campaign_text(gases, [*kelvins], reaches)
    try:
        rehearse(validate(Campaign, tomllib.loads(text), "campaign.toml"), bench)
    except InputError as error:
        raise InputError(
            f"The usual bench cannot measure {' and '.join(gases)} at {', '.join(kelvins)}. {error}"
        ) from None
    return text


def _table_files(subject: _Subject) -> dict[str, str]:
    stated = [f'{{ value = {round(kelvin, 6)}, u = 0.05, unit = "K" }}' for kelvin in subject.temperature]
    values = {
        "gases": _quoted(subject.gas),
        "temperature": _temperature_line(stated),
        "temperature_column": ",T/K" if len(stated) > 1 else "",
    }
    return {name: _own(name, **values) for name in ("study.toml", "isotherms.csv", "expansions.csv")}


def _own_files(gases: Sequence[str], temperatures: Sequence[str], tables: bool) -> dict[str, str]:
    if not gases or not temperatures:
        raise InputError('Give both the gas and its temperature, such as --gas Ar --temperature "25 degC"')
    subject = validate(_Subject, {"gas": list(gases), "temperature": list(temperatures)}, "the options")
    try:
        require_distinct(subject.temperature)
    except ValueError as error:
        raise InputError(f"the options: {error}") from None
    if tables:
        return _table_files(subject)
    kelvins = dict(zip(temperatures, subject.temperature, strict=True))
    bench = shipped_folder("templates") / "bench.toml"
    return {
        "campaign.toml": _own_campaign(subject.gas, kelvins, load(Bench, bench)),
        "bench.toml": bench.read_text(encoding="utf-8").replace('"demo bench"', '"simulated bench"'),
        "sim.toml": _own("sim.toml"),
    }


def _demo_files() -> dict[str, bytes]:
    files = {source.name: source for source in sorted(shipped_folder("templates").glob("*.toml"))}
    for source in sorted((shipped_folder("examples") / "launier-1980").glob("*.*")):
        files[f"examples/launier-1980/{source.name}"] = source
    return {name: source.read_bytes() for name, source in files.items()}


def write_starter_files(
    folder: Path | str,
    *,
    gases: Sequence[str] = (),
    temperature: str | Sequence[str] | None = None,
    tables: bool = False,
) -> list[Path]:
    """Write a campaign.toml, bench.toml and sim.toml for one or two `gases` at a `temperature` such as "25 degC".

    `temperature` may be a list. With `tables`, write a study.toml and empty tables instead.
    With no argument but the folder, write the demo's
    settings and the 1980 tables. Returns the files; none is overwritten.

    >>> files = virialab.write_starter_files("xenon-lab", gases=["Xe"], temperature="25 degC")
    >>> sorted(file.name for file in files)
    ['bench.toml', 'campaign.toml', 'sim.toml']
    """
    if gases or temperature or tables:
        temperatures = [temperature] if isinstance(temperature, str) else temperature or ()
        files = {name: text.encode() for name, text in _own_files(gases, temperatures, tables).items()}
    else:
        files = _demo_files()
    contents = {Path(folder, name): content for name, content in files.items()}
    if taken := [str(target) for target in contents if target.exists()]:
        raise InputError(f"{taken[0]}: exists already, so nothing was written; choose another folder")
    for target, content in contents.items():
        save_bytes(target, content)
    return list(contents)
