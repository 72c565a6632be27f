"""Which temperature each series of a study belongs to."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from virialab.config.fields import Estimate
from virialab.config.temperatures import FAR_TEMPERATURE, nearest
from virialab.core.errors import InputError
from virialab.records.findings import Code, Finding
from virialab.records.study import Isotherm, Series, Study

# A stated temperature may lie this far outside the range of the readings' own, which is their usual rounding.
_ROUNDING = 0.0101
# In K. A reading beyond it is a slip, which the screening finds.
_HOTTEST = 1e4


def own_temperatures(series: Series) -> list[float]:
    return [state.temperature for state in series.states() if state.temperature]


def _placed(study: Study, series: Series, listed: dict[float, Estimate]) -> Series:
    if not series.measures_sample or not series.states():
        return series
    if not (own := own_temperatures(series)):
        if len(listed) == 1:
            return series
        file, line = series.states()[0].source
        raise InputError(f"{file}, line {line}: with several temperatures, each {series.title} needs its own")
    usual = median(own)
    chosen = listed[nearest(listed, usual)]
    is_steady = 2 * sum(abs(kelvin - usual) <= FAR_TEMPERATURE for kelvin in own) > len(own) > 1
    if (
        series.keeps_its_temperature
        and is_steady
        and abs(usual - chosen.value) > FAR_TEMPERATURE
        and usual > 0
    ):
        chosen = listed[usual] = Estimate(usual, chosen.u)
    return (
        series
        if chosen == study.temperature
        else replace(series, setup=replace(study.setup, temperature=chosen))
    )


def _levels(kelvins: Iterable[float], listed: Collection[float]) -> dict[float, float]:
    """Return the temperature that each belongs to: a listed one that is near, or else the middle of its neighbours."""
    levels = {kelvin: nearest(listed, kelvin) for kelvin in kelvins}
    groups: list[list[float]] = []
    for kelvin in sorted(k for k in levels if abs(k - levels[k]) > FAR_TEMPERATURE and 0 < k < _HOTTEST):
        groups += [[]] if not groups or kelvin - groups[-1][0] > 2 * FAR_TEMPERATURE - 2 * _ROUNDING else []
        groups[-1].append(kelvin)
    return levels | {kelvin: round((group[0] + group[-1]) / 2, 2) for group in groups for kelvin in group}


def _sorted_by_temperature(study: Study, listed: dict[float, Estimate]) -> Iterator[Series]:
    """Yield the series, with each of permittivities split by its points' temperatures."""
    sides = [side for side in study.isotherms if side.reads_permittivity]
    levels = _levels((kelvin for side in sides for kelvin in own_temperatures(side)), [*listed])
    more = {level: Estimate(level, listed[nearest(listed, level)].u) for level in levels.values()}
    for series in study.series:
        if not (isinstance(series, Isotherm) and series.reads_permittivity and own_temperatures(series)):
            yield _placed(study, series, listed)
            continue
        points, level = defaultdict(list), levels[own_temperatures(series)[0]]
        for point in series.points:
            points[level := levels.get(point.temperature or math.nan, level)].append(point)
        for level, there in points.items():
            setup = (
                None if more[level] == study.temperature else replace(study.setup, temperature=more[level])
            )
            yield replace(series, points=tuple(there), setup=setup)


def at_temperatures(study: Study, temperatures: Sequence[Estimate]) -> Study:
    """The study with each series at the one of `temperatures` that is nearest to its own readings."""
    if len(temperatures) < 2 and not any(each.keeps_its_temperature for each in study.series):
        return study
    listed = {each.value: each for each in temperatures}
    return replace(study, series=tuple(_sorted_by_temperature(study, listed)))


def overruled_temperatures(study: Study, file: str, line: int) -> Iterator[Finding]:
    """A finding for each stated temperature that its readings' own contradict, since it is they that count."""
    read: dict[float, list[float]] = {}
    for series in study.series:
        stated = study.setup_of(series).temperature.value
        read.setdefault(stated, []).extend(own_temperatures(series))
    for stated, every in read.items():
        # A few that are far off are slips, which the screening finds.
        kelvins = [kelvin for kelvin in every if abs(kelvin - stated) <= FAR_TEMPERATURE] or every
        if kelvins and not min(kelvins) - _ROUNDING <= stated <= max(kelvins) + _ROUNDING:
            yield Finding(
                file,
                line,
                f"temperature is {stated:.3f} K, but the tables' columns say about {median(kelvins):.3f} K. The "
                f"columns are taken as right, and the results are carried to {stated:.3f} K. If it is the "
                "thermometer that was wrong, correct it with --thermometer",
                code=Code.TEMPERATURE_OVERRULED,
                temperature=stated,
            )


def by_temperature(study: Study) -> list[Study]:
    """A study for each temperature, coldest first. Each has all the series that measure the apparatus.

    Series within FAR_TEMPERATURE of the first one of a part are carried to its temperature.
    """
    groups: dict[float, list[Series]] = {}
    measured = [each for each in study.series if each.measures_sample]
    stated = study.temperature.value
    for series in measured:
        own = study.setup_of(series).temperature.value
        near = nearest([stated, *groups], own)
        groups.setdefault(near if abs(near - own) <= FAR_TEMPERATURE else own, []).append(series)
    if groups.keys() <= {stated}:
        return [study]
    of_apparatus = [each for each in study.series if not each.measures_sample]
    return [
        replace(study, temperature=Estimate(kelvin, study.temperature.u), series=(*members, *of_apparatus))
        for kelvin, members in sorted(groups.items())
    ]
