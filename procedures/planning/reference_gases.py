"""The campaign that measures the cells: helium, and argon if wanted, on another campaign's bench and settings."""

import math

from virialab.config.assumptions import ClassicChoices, FitChoices, Theory
from virialab.config.bench import Bench
from virialab.config.campaign import BurnettPlan, Campaign, Sample
from virialab.config.plumbing import Valve
from virialab.procedures.planning.limits import highest_density

# More of either gains little: the gauge, the gas's purity and helium's C_eps then set the uncertainty.
_ISOTHERMS, _EXPANSIONS = 2, 12
# In s. Helium changes the capacitance so little that a leak needs longer to show.
_LONGER_HOLD = 2700.0
_DENSITY_MARGIN = 0.97


def reference_campaign(campaign: Campaign, bench: Bench, *, argon: bool = False) -> Campaign:
    """At the campaign's first temperature. The swelling shows best at the highest density that the bench bears."""
    gases = ("He", "Ar") if argon else ("He",)
    helium, *others = (Sample(name=gas, x=x, isotherms=_ISOTHERMS) for x, gas in enumerate(gases))
    can_expand = Valve.AB in bench.plumbing.valves
    ratio = {"sample": None, "runs": max(campaign.volume_ratio.runs, 2) * can_expand}
    changes: dict[str, object] = {
        "title": f"The cells, measured with {' and '.join(gases)}",
        "gases": gases,
        "samples": (helium, *others),
        "temperatures": (),
        "extensions": (),
        "volume_ratio": campaign.volume_ratio.model_copy(update=ratio),
        "cylinders": {
            name: each for name, each in campaign.cylinders.items() if name in gases and not each.x
        },
        "expansion": campaign.expansion.model_copy(
            update={"longer_hold": max(campaign.expansion.longer_hold, _LONGER_HOLD)}
        ),
        "burnett": BurnettPlan(),
        "pure": {},
        "fit": FitChoices(),
        "theory": Theory(),
        "classic": ClassicChoices(),
    }
    found = campaign.model_copy(update=changes)
    if can_expand:
        density = 10.0 * math.floor(_DENSITY_MARGIN * highest_density(found, helium, bench) / 10)
        helium = helium.model_copy(update={"densities": (density,) * _EXPANSIONS})
    return found.model_copy(update={"samples": (helium, *others)})
