"""An isotherm is smooth, starts from C0, is the same in both cells, and belongs to the study's gases."""

from collections import defaultdict
from collections.abc import Iterator, Set

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.screening.curves import Indices, maxima, medians, numbered
from virialab.analysis.screening.isotherm_curves import NONIDEALITY, IsothermCurves
from virialab.analysis.screening.suspicions import (
    DOUBTFUL_BEYOND,
    GROSS_BEYOND,
    ISOTHERM,
    ReadingId,
    Severity,
    Suspicion,
    c0_source,
    gross_if,
    in_own_unit,
    in_pf,
    readings_of,
    side_name,
)
from virialab.config.gases import constants_of
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.findings import Code
from virialab.records.study import Study

# C0 is read at another time than the gas, so it is this many times less sure than one reading.
_VACUUM_REPEATABILITY = 10.0
# Relative: the cells' deformations and temperatures differ a little.
_CELL_MISMATCH = 3e-4
# Relative differences in A_ε: between series of one sample, and from the study's gases.
_SAME_GAS, _KNOWN_GAS = 0.005, 0.1
# In cm³/mol: from helium's A_ε to beyond that of the most polar vapours.
_ANY_GAS = 0.5, 500.0
# An offset that both cells share is the gauge's zero, and gross only beyond this share of the series' range.
_GROSS_ZERO = 0.03


class _Checks:
    def __init__(self, study: Study, left_out: Set[ReadingId]) -> None:
        self.study, self.curves = study, IsothermCurves(study, left_out)
        self.series = numbered((side.sample, side.series) for side in study.isotherms)
        self.sound = self.curves.on_curve & (self.curves.score <= DOUBTFUL_BEYOND)
        self.suspect_sides = self.curves.is_chaotic.copy()
        members = defaultdict(list)
        for owner, series in enumerate(self.series):
            members[series].append(owner)
        self.partner = {a: b for pair in members.values() if len(pair) == 2 for a, b in (pair, pair[::-1])}

    def _about_point(self, index: int, code: Code, message: str, severity: Severity) -> Suspicion:
        owner, position = int(self.curves.owner[index]), int(self.curves.position[index])
        side = self.study.isotherms[owner]
        point = side.points[position]
        stated = (
            f"{side_name(side)}: C = {in_pf(point.capacitance)} at {in_own_unit(point.pressure, self.study)}"
        )
        return Suspicion(
            point.source, f"{stated}; {message}", (ReadingId(ISOTHERM, owner, position),), severity, code=code
        )

    def _about_side(
        self, owner: int, code: Code, message: str, severity: Severity = Severity.DOUBTFUL
    ) -> Suspicion:
        side = self.study.isotherms[owner]
        self.suspect_sides[owner] = True
        return Suspicion(
            c0_source(side),
            f"{side_name(side)}: {message}",
            readings_of(side, int(owner)),
            severity,
            code=code,
        )

    def smoothness(self) -> Iterator[Suspicion]:
        curves = self.curves
        for owner in np.flatnonzero(curves.is_chaotic).tolist():
            yield self._about_side(
                owner,
                Code.NO_CURVE,
                "its points follow no curve; expected C to rise steadily with the pressure",
            )
        for index in np.flatnonzero(~self.sound).tolist():
            owner = curves.owner[index]
            (loads, rises), c0 = curves.traced(owner), self.study.isotherms[owner].c0
            expected = []
            if loads[0] < curves.load[index] < loads[-1]:
                rise = float(np.interp(curves.load[index], loads, rises))
                expected.append(f"{in_pf(c0 * (1 + rise), c0 * curves.spread[index])} at that pressure")
            if rises[0] < curves.rise[index] < rises[-1]:
                pressure = np.interp(curves.rise[index], rises, loads) * curves.temperature[index]
                expected.append(f"{in_own_unit(pressure, self.study, 5)} for that capacitance")
            message = f"expected {', or '.join(expected) or 'a point on its curve'}, as an isotherm is smooth"
            # Among three or four points, one that is off the curve cannot be told from its neighbours.
            outvoted = np.isinf(curves.score[index]) or self.sound[curves.of_side(owner)].sum() > 3
            gross = curves.score[index] > GROSS_BEYOND and outvoted and not curves.on_curve[index]
            yield self._about_point(index, Code.OFF_CURVE, message, gross_if(gross))

    def intercepts(self) -> Iterator[Suspicion]:
        curves, c0 = self.curves, np.array([side.c0 for side in self.study.isotherms])
        offset, spread = curves.at_vacuum()
        spread = np.hypot(spread, _VACUUM_REPEATABILITY * self.study.readings.u_capacitance / c0)
        span = maxima(curves.owner[self.sound], curves.rise[self.sound], curves.count) - offset
        for owner in np.flatnonzero(np.abs(offset) > DOUBTFUL_BEYOND * spread).tolist():
            partner = self.partner.get(owner)
            short = partner is not None and self.sound[curves.of_side(owner)].sum() <= 3
            if short and abs(offset[owner]) < _GROSS_ZERO * span[owner]:
                continue  # one wrong point would do the same, and the other cell tells which it is
            alone = partner is not None and abs(offset[partner]) < abs(offset[owner]) / 2
            expected = in_pf(c0[owner] * (1 + offset[owner]), c0[owner] * spread[owner])
            message = (
                f"C0 = {in_pf(c0[owner])}; expected {expected}, "
                f"which its curve reaches at zero pressure{'' if alone else '. Or the pressures are not absolute'}"
            )
            far = abs(offset[owner]) > max(
                GROSS_BEYOND * spread[owner], 0 if alone else _GROSS_ZERO * span[owner]
            )
            yield self._about_side(owner, Code.C0_OFF_CURVE, message, gross_if(far))

    def _shared_points(self) -> tuple[Indices, Indices]:
        """The indices of sound points that the two cells of a series have at one pressure."""
        curves = self.curves
        usable = np.flatnonzero(self.sound & ~self.suspect_sides[curves.owner])
        series, pressure = self.series[curves.owner], curves.pressure
        order = usable[np.lexsort((curves.owner[usable], pressure[usable], series[usable]))]
        first, second = order[:-1], order[1:]
        shared = (series[first] == series[second]) & (pressure[first] == pressure[second])
        shared &= curves.owner[first] != curves.owner[second]
        return first[shared], second[shared]

    def cells_agree(self) -> Iterator[Suspicion]:
        curves, (first, second) = self.curves, self._shared_points()
        series, difference = self.series[curves.owner[first]], curves.rise[first] - curves.rise[second]
        usual = medians(series, difference, curves.count)
        tolerance = DOUBTFUL_BEYOND * np.hypot(curves.noise[first], curves.noise[second])
        tolerance += _CELL_MISMATCH * curves.rise[first]
        for pair in np.flatnonzero(np.abs(difference - usual[series]) > tolerance).tolist():
            for index, sign in ((first[pair], -1), (second[pair], 1)):
                rise = curves.rise[index] + sign * (difference[pair] - usual[series[pair]])
                expected = in_pf(self.study.isotherms[curves.owner[index]].c0 * (1 + rise))
                message = (
                    f"expected {expected} from the other cell, which holds the same gas. Either may be wrong"
                )
                yield self._about_point(index, Code.CELLS_DISAGREE, message, Severity.DOUBTFUL)
        allowed = medians(series, tolerance, curves.count)
        for pair in np.unique(series, return_index=True)[1]:
            owners = curves.owner[[first[pair], second[pair]]]
            c0 = self.study.isotherms[owners[0]].c0
            unsure = DOUBTFUL_BEYOND * _VACUUM_REPEATABILITY * self.study.readings.u_capacitance / c0
            if abs(gap := usual[series[pair]]) > allowed[series[pair]] + unsure:
                for owner, sign in zip(owners, (1, -1), strict=True):
                    message = (
                        f"all its readings differ from the other cell's by about {in_pf(sign * gap * c0)}; "
                        "expected no difference, as both hold the same gas. Check the C0 of each"
                    )
                    yield self._about_side(owner, Code.CELLS_OFFSET, message)

    def _rough_a_eps(self) -> tuple[Array, Array]:
        """Each side's A_ε from a straight line, and the share by which non-ideality may falsify it."""
        curves, used = self.curves, self.sound & self.curves.has_curve[self.curves.owner]
        owner, f = curves.owner[used], clausius_mossotti(1 + curves.rise[used], 1.0)
        y = f * GAS_CONSTANT / curves.load[used] / CM3
        n, sum_f, sum_y, sum_ff, sum_fy = (
            np.bincount(owner, f**2 * v, curves.count) for v in (1, f, y, f * f, f * y)
        )
        determinant = n * sum_ff - sum_f**2
        a_eps = (sum_y * sum_ff - sum_f * sum_fy) / determinant
        usable = ~self.suspect_sides & (determinant > 1e-3 * n * sum_ff)
        noise = (
            DOUBTFUL_BEYOND
            * _VACUUM_REPEATABILITY
            * medians(owner, curves.noise[used] / (3 * f), curves.count)
        )
        return np.where(usable, a_eps, np.nan), (
            NONIDEALITY * maxima(owner, f, curves.count)
        ) ** 2 / 4 + noise

    def gases(self) -> Iterator[Suspicion]:
        study, (a_eps, doubt) = self.study, self._rough_a_eps()
        gases = [constants_of(gas, study.constants) for gas in study.gases]
        known = [gas.a_eps_at(study.temperature.value) for gas in gases if gas.A_eps]
        low, high = (min(known), max(known)) if len(known) == len(gases) else _ANY_GAS
        # A user's own value may be rough.
        doubt_of_gas = max((3 * gas.A_eps.u / gas.A_eps.value for gas in gases if gas.A_eps), default=0.0)
        sample = numbered(side.sample for side in study.isotherms)
        usual = medians(sample, a_eps, len(sample))[sample]
        foreign = np.abs(a_eps / a_eps.clip(low, high) - 1) > max(_KNOWN_GAS, doubt_of_gas) + doubt
        odd = np.abs(a_eps / usual - 1) > _SAME_GAS + maxima(sample, doubt, len(sample))[sample]
        for owner in np.flatnonzero(foreign | odd).tolist():
            if foreign[owner] and len(known) < len(gases):
                cause = f"{low:g} to {high:g}, as for any gas. Check the columns' units"
            elif foreign[owner]:
                values = " to ".join(
                    f"{value:.3g} ({gas})" for gas, value in zip(study.gases, known, strict=True)
                )
                cause = f"{values}. Check the gases, the temperature and the columns' units"
            else:
                cause = f"{usual[owner]:.4g}, as the series of one sample hold the same gas. Check its label"
            code = Code.FOREIGN_GAS if foreign[owner] else Code.ODD_SERIES
            yield self._about_side(
                owner, code, f"it gives A_eps = {a_eps[owner]:.4g} cm3/mol; expected {cause}"
            )


def check_isotherms(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect the points that leave their curve, and the series whose C0 or A_ε is out of place."""
    if study.isotherms:
        checks = _Checks(study, left_out)
        for check in (checks.smoothness, checks.intercepts, checks.cells_agree, checks.gases):
            yield from check()
