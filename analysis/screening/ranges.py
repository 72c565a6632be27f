"""Values that no apparatus could give, whatever the other readings say."""

from collections.abc import Iterator, Set
from statistics import median

from virialab.analysis.screening.suspicions import (
    ReadingId,
    Severity,
    Suspicion,
    c0_source,
    in_own_unit,
    in_pf,
    readings_of,
    side_name,
    sides_in_use,
)
from virialab.records.findings import Code, Source
from virialab.records.study import Expansion, Isotherm, Study

_CAPACITANCES = (1e-15, 1e-6)
_PRESSURES = (1e-3, 1e10)
# Far above that of any gas at any density.
_LARGEST_PERMITTIVITY = 3.0
_BATH_TOLERANCE = 1.0
_GAS_RAISES = "as gas raises the capacitance"


def _temperatures(
    study: Study, side: Isotherm | Expansion, given: list[tuple[ReadingId, Source, float]]
) -> Iterator[Suspicion]:
    bath = study.temperature.value
    if all(abs(kelvin - bath) <= _BATH_TOLERANCE for *_, kelvin in given):
        return
    usual = median([bath, *(kelvin for *_, kelvin in given)]) if len(given) > 1 else bath
    for reading, source, kelvin in given:
        impossible = not 0 < kelvin < 1e4
        if impossible or abs(kelvin - usual) > _BATH_TOLERANCE:
            expected = bath if impossible else usual
            message = f"{side_name(side)}: T = {kelvin:.6g} K; expected about {expected:.6g} K, as the bath is steady"
            code = Code.IMPOSSIBLE_VALUE if impossible else Code.ODD_TEMPERATURE
            severity = Severity.IMPOSSIBLE if impossible else Severity.GROSS
            yield Suspicion(source, message, (reading,), severity, code=code)
    if abs(usual - bath) > _BATH_TOLERANCE:
        message = f"{side_name(side)}: its readings are at {usual:.6g} K; expected the study's {bath:.6g} K"
        yield Suspicion(
            given[0][1], message, tuple(reading for reading, *_ in given), code=Code.SERIES_TEMPERATURE
        )


def _check_side(
    study: Study, side: Isotherm | Expansion, owner: int, left_out: Set[ReadingId]
) -> Iterator[Suspicion]:
    kind, c0 = side.kind, side.c0
    values = [state for state in side.states() if (kind, owner, state.position) not in left_out]
    known = [c for _, _, c, _, _ in values if c is not None]
    usable = _CAPACITANCES[0] < c0 < _CAPACITANCES[1]
    misfits = sum(not c0 < c < _LARGEST_PERMITTIVITY * c0 for c in known)
    if not usable or (misfits > 1 and 2 * misfits >= len(known)):
        expected = f"a little less than its lowest reading, {in_pf(min(known))}, {_GAS_RAISES}"
        message = f"{side_name(side)}: C0 = {in_pf(c0)}; expected {expected if usable else 'picofarads or nanofarads'}"
        yield Suspicion(
            c0_source(side),
            f"{message}. Check it and the units",
            readings_of(side, owner),
            Severity.IMPOSSIBLE,
            code=Code.IMPOSSIBLE_C0,
        )
        return
    temperatures = []
    for position, source, capacitance, pressure, kelvin in values:
        if capacitance is None:
            continue
        reading, name = ReadingId(kind, owner, position), f"C{position + 1}" if pressure is None else "C"
        if not c0 < capacitance < _LARGEST_PERMITTIVITY * c0:
            problem = (
                f"{name} = {in_pf(capacitance)}; expected a little more than C0 = {in_pf(c0)}, {_GAS_RAISES}"
            )
        elif pressure is not None and not _PRESSURES[0] < pressure < _PRESSURES[1]:
            problem = f"p = {in_own_unit(pressure, study)}; expected the absolute pressure of a gas"
        else:
            temperatures += [] if kelvin is None else [(reading, source, kelvin)]
            continue
        yield Suspicion(
            source,
            f"{side_name(side)}: {problem}",
            (reading,),
            Severity.IMPOSSIBLE,
            code=Code.IMPOSSIBLE_VALUE,
        )
    yield from _temperatures(study, side, temperatures)


def check_ranges(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect each capacitance, pressure and temperature that no apparatus could give."""
    for owner, side in sides_in_use(study, left_out):
        yield from _check_side(study, side, owner, left_out)
