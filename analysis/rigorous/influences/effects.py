"""The effects of a real apparatus as inputs of the fit, each stated, measured or assumed.

One that is not stated is zero, so an ideal apparatus stays unbiased. Its uncertainty is then what a careful builder
could not rule out.
"""

import math
from typing import NamedTuple

import numpy as np

from virialab.analysis.credence import fade_in
from virialab.analysis.rigorous.measurement.tubes import ROOM
from virialab.analysis.uncertain import Influence, Uncertain, linearised
from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.fields import Estimate
from virialab.core.units import CM3

STATED, MEASURED, ASSUMED = "stated", "measured", "assumed"
# Their lines in a budget.
SWELLING, SHRINKING, STRAY, DEAD_VOLUME = "swelling", "shrinking", "stray capacitance", "dead volume"
RESIDUAL_GAS, GAS_HEAD, ADSORPTION, NONLINEARITY = (
    "residual gas",
    "gas head",
    "adsorption",
    "bridge linearity",
)

# Of the cell's volume: 8 cm of narrow tube on 100 cm³.
U_DEAD_SHARE = 0.003
# Of C0.
U_STRAY_SHARE = 1e-4
# In mol per cm³ of cell: one layer on 500 cm² of threefold roughness, in 100 cm³.
U_ADSORPTION = 1.5e-8
# Relative, for a volume that is needed and not stated.
U_VOLUME = 0.3


class Effect(NamedTuple):
    """One effect of the apparatus, as the fit, the advice and the report know it."""

    # Its line in a budget, what a budget's legend says of that, and what a sentence calls it.
    source: str
    legend: str
    what: str
    # Its keys in the settings, each with its title in the report.
    titles: dict[str, str]
    # How to measure it.
    advice: str
    # If its one key under [cells] enters the equation as it stands: its u when it is not stated, and its SI unit.
    unstated: tuple[float, str] | None = None


_CHARACTERISE = "measure it with `virialab characterise`"
EFFECTS = [
    Effect(
        SWELLING,
        "of the cells under pressure",
        "the cells' swelling",
        {"dilation": "Swelling, λ"},
        _CHARACTERISE,
    ),
    Effect(
        SHRINKING,
        "of the capacitors under pressure",
        "the capacitors' shrinking",
        {"compressibility": "Shrinking, κ", "compressibility_B": "That of cell B"},
        _CHARACTERISE,
    ),
    Effect(
        STRAY,
        "the part of C₀ that the gas does not fill",
        "the stray capacitance",
        {"stray_capacitance": "Stray capacitance"},
        f"{_CHARACTERISE}, from helium and argon",
    ),
    Effect(
        DEAD_VOLUME,
        "the cells' tubes outside the bath",
        "the dead volume",
        {"dead_volume": "Dead volume", "dead_temperature": "Its temperature", "volume": "A cell's volume"},
        "work it out from the tubes' bore and length outside the bath, and state dead_volume, dead_temperature "
        "and volume under [cells]",
    ),
    Effect(
        RESIDUAL_GAS,
        "what the pump leaves",
        "the gas left by the pump",
        {"between_stages": "Gas left between stages", "at_zero": "Gas left at the zero"},
        "read it on a vacuum gauge near the cells, and state it under [vacuum]",
    ),
    Effect(
        GAS_HEAD,
        "the weight of the gas between the gauge and the cells",
        "the gas head",
        {"gas_head": "Gas head"},
        "measure the gauge's height above the cells, and state it as cells.gas_head",
        unstated=(0.3, "m"),
    ),
    Effect(
        ADSORPTION,
        "gas on the walls",
        "adsorption on the walls",
        {"adsorption": "Adsorption"},
        "measure the uptake of a cell, or take 1e-9 mol for each cm² of true surface, and state it as "
        "cells.adsorption",
    ),
    Effect(
        NONLINEARITY,
        "over the rise of the capacitance",
        "the bridge's linearity",
        {"bridge_nonlinearity": "Bridge nonlinearity"},
        "read two small capacitors in parallel with a cell, first singly and then together, and state "
        "cells.bridge_nonlinearity",
        unstated=(1.5e-6 / math.sqrt(3), "1"),  # a bound of 1.5 ppm, as a rectangular distribution
    ),
]
# By key under [cells]: the line in a budget, the u when it is not stated, and the unit.
AS_STATED = {
    key: (effect.source, *effect.unstated) for effect in EFFECTS if effect.unstated for key in effect.titles
}


def scale_is_measured(cells: CellProperties) -> bool:
    return bool(
        cells.measured and cells.measured.A_eps_scale and cells.measured.A_eps_scale.origin == MEASURED
    )


def _cell_constants(cells: CellProperties) -> dict[str, Uncertain]:
    """Return κ, λ and the stray share of C0, correlated as `characterise` found them."""
    stray, share = cells.stray_capacitance, Estimate(0.0, 0.0 if cells.stray_capacitance else U_STRAY_SHARE)
    names = ["compressibility", "dilation", ""]
    if cells.measured and (scale := cells.measured.A_eps_scale) and scale_is_measured(cells):
        # The scale includes any stray capacitance that was stated.
        stray, share, names[2] = None, Estimate(1 - scale.value, scale.u), "A_eps_scale"
    mixing = np.eye(3)
    if measured := cells.measured:
        signs = np.array([1, 1, -1])
        correlations = np.array([[measured.correlation(a, b) for a in names] for b in names])
        values, vectors = np.linalg.eigh(correlations * np.outer(signs, signs))
        mixing = (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
    sources = [Influence(source) for source in (SHRINKING, SWELLING, STRAY)]
    estimates = {"compressibility": cells.compressibility, "dilation": cells.dilation, "stray_share": share}
    return {
        name: Uncertain(
            each.value,
            {key: np.array([each.u * part]) for key, part in zip(sources, row, strict=True) if part},
        )
        for (name, each), row in zip(estimates.items(), mixing, strict=True)
    } | {"stray_capacitance": Uncertain.stated(stray or Estimate(0.0), STRAY, "stated")}


def _per_volume(
    cells: CellProperties, given: Estimate | None, unit: float, u: float, source: str
) -> Uncertain:
    """Return a property of one cell for each `unit` of its volume. If it is not given, it is 0 ± `u`."""
    if given is None:
        return Uncertain.stated(Estimate(0.0, u), source)
    doubt = 0.0 if cells.is_stated("volume") else U_VOLUME * given.value
    size = cells.volume / unit
    return Uncertain.stated(Estimate(given.value / size, math.hypot(given.u, doubt) / size), source)


def _share_measured(vacuum: Vacuum) -> float:
    """Return how far the bench's measurement of the residual gas is used. A more precise statement that agrees wins."""
    excess, stated, at_zero = vacuum.measured_excess, vacuum.between_stages, vacuum.at_zero
    if not (excess and excess.u and vacuum.is_stated("between_stages")):
        return float(bool(excess))
    apart = abs(at_zero.value + excess.value - stated.value) / math.hypot(excess.u, stated.u, at_zero.u)
    return max(fade_in(stated.u / excess.u, 0.5, 1.0), fade_in(apart, 2.0, 3.5))


def residual_is_measured(vacuum: Vacuum) -> bool:
    """Return whether the residual gas is mostly as the bench measured it."""
    return _share_measured(vacuum) > 0.5


def _residual_pressures(vacuum: Vacuum) -> dict[str, Uncertain]:
    at_zero = Uncertain.stated(vacuum.at_zero, RESIDUAL_GAS, "at zero")
    between = Uncertain.stated(vacuum.between_stages, RESIDUAL_GAS, "between stages")
    if vacuum.measured_excess and (share := _share_measured(vacuum)):
        excess = Uncertain.stated(vacuum.measured_excess, RESIDUAL_GAS, "between stages")
        parts = [(share, at_zero), (share, excess), (1 - share, between)]
        between = linearised(sum(weight * part.value for weight, part in parts), parts)
    return {"at_zero": at_zero, "between_stages": between}


def apparatus_inputs(cells: CellProperties, vacuum: Vacuum) -> dict[str, Uncertain]:
    """Return every effect as an uncertain input, by its name in the measurement equation."""
    # The doubt about a dead volume that is not stated covers that about its temperature.
    room = cells.dead_temperature or (ROOM if cells.dead_volume else Estimate(ROOM.value))
    constants, own = _cell_constants(cells), cells.compressibility_B
    excess = Uncertain.stated(own, SHRINKING, "B") - constants["compressibility"] if own else Uncertain(0.0)
    return {
        **constants,
        "compressibility_excess": excess,
        **_residual_pressures(vacuum),
        "dead_share": _per_volume(cells, cells.dead_volume, 1.0, U_DEAD_SHARE, DEAD_VOLUME),
        "dead_temperature": Uncertain.stated(room, DEAD_VOLUME, "temperature"),
        "adsorption": _per_volume(cells, cells.adsorption, CM3, U_ADSORPTION, ADSORPTION),
        **{
            key: Uncertain.stated(getattr(cells, key) or Estimate(0.0, u), source)
            for key, (source, u, _) in AS_STATED.items()
        },
    }
