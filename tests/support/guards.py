"""A guard and a gas on their own, with no bench behind them."""

from functools import cache

from benches import sample, short_tables

from virialab.config.bench import Limits
from virialab.config.campaign import Campaign
from virialab.config.loading import validate
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard

BAR = 1e5
RATINGS = {"gauge": "14 bar", "tester": "40 bar", "pump": "3 bar", "cells": "200 bar"}
_CAMPAIGN = cache(lambda: short_tables()["campaign"])


def limits(**changes):
    return validate(Limits, RATINGS | changes, "test")


def valves(names):
    return frozenset(map(Valve, names.split()))


def guard_with(opened="", bar=None, *, unproven="", clock=None, **ratings):
    """Every volume has just been seen at 1 bar, but for those in `bar`. Shut valves are proven so."""
    guard = Guard(limits(**ratings), clock or SimulatedClock(), valves(opened))
    guard.proven_shut = set(valves("gauge tester pump") - valves(opened) - valves(unproven))
    guard.observe({volume: (bar or {}).get(volume, 1) * BAR for volume in Volume})
    return guard


def campaign_of(*gases, kelvin=303.25, x=0.0, **more):
    """It has one sample."""
    own = {
        "gases": list(gases),
        "temperature": f"{kelvin} K",
        "samples": [sample("mix" if x else gases[0], x)],
        **more,
    }
    return validate(Campaign, _CAMPAIGN() | own, "test")


def gas_of(campaign, *, identified=True, room=None, **ratings):
    gas = SampleGas(campaign, campaign.samples[0], limits(**ratings), room)
    gas.identified = identified
    return gas
