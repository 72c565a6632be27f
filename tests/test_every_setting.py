"""What the user says is used, or refused.

Every key of the settings models is changed in turn. By each route that accepts it, the change must take effect, be
refused or be warned of. A new key joins by itself; if it needs more, its failure says what to add to
support/setting_cases.py.
"""

import json
from itertools import islice

import pytest
from benches import merged, read_json
from setting_cases import GIVEN, ONLY_IN_A_NEW_RUN, PRINTED, REFUSED_HERE, VALUES, entry, faults
from setting_keys import LARGE, SMALL, keys_of, other_values, value_at, with_value
from setting_lab import TABLES
from setting_links import LINKS, contact
from setting_routes import ROUTES, Change

from virialab.bench.omissions import unused_keys
from virialab.config.bench import ROLES, Bench, InstrumentSettings
from virialab.config.campaign import Campaign

_KEYS = [*keys_of(Campaign, ("campaign",)), *keys_of(Bench, ("bench",))]
_OF_LINKS = [k for k in _KEYS if k.path[1] in ROLES and k.path[2] in InstrumentSettings.model_fields]
_OF_RUNS = [key for key in _KEYS if key not in _OF_LINKS]
# Cheapest first. A number that changes only the words of a page has merely been copied there.
_OF_NUMBERS = ("steps", "calendar", "calibration", "results", "classic_results")
_OF_WORDS = ("steps", "calendar", "calibration", "certificate", "results", "classic_results", "report")


def _changes(key, before, present, factors, is_valid):
    """The first few valid changes of a key. A key that allows one value has none."""
    values = [VALUES[key.name]] if key.name in VALUES else other_values(key, present, factors)
    tried = (with_value(before, key.located(before), value) for value in values)
    valid = list(islice(filter(is_valid, tried), 1 if factors is SMALL else 3))
    assert valid or len(key.choices) == 1 or key.name in REFUSED_HERE, (
        f"{key.name}: no valid value is known; give one in setting_cases.VALUES, or what it needs in GIVEN"
    )
    assert not (valid and key.name in REFUSED_HERE), f"{key.name}: take it out of setting_cases.REFUSED_HERE"
    return valid


def _earlier_calibration(lab):
    return json.dumps(read_json(lab.run(seed=2)[0] / "calibration.json") | {"date": "2024-03-03"})


def _change_in_a_run(lab, key):
    """A change of the key, with the cheapest effect that shows. None if every change is refused."""
    before = merged(TABLES, entry(GIVEN, key) or {})
    if VALUES.get(key.name) == "earlier.json":
        before["earlier.json"] = _earlier_calibration(lab)
    path = key.located(before)
    present = value_at(lab.configuration(before).model_dump(mode="json"), path)
    if key.name.endswith(".complete"):  # which validation always sets
        present = False
    for after in () if key.name in ONLY_IN_A_NEW_RUN else _changes(key, before, present, SMALL, lab.is_valid):
        told = set(unused_keys(lab.configuration(after))) - set(unused_keys(lab.configuration(before)))
        if Change(key, before, after).is_named_in(warning.partition("is not used")[0] for warning in told):
            return Change(key, before, after, "warning")
        for effect in _OF_NUMBERS if key.is_number and not entry(PRINTED, key) else _OF_WORDS:
            if getattr(lab, f"changes_{effect}")(before, after):
                return Change(key, before, after, effect)
    change = None
    for after in _changes(key, before, present, LARGE, lab.is_valid):
        if lab.changes_the_run(before, after):
            return Change(key, before, after, "the_run")
        change = Change(key, before, after)
    return change


@pytest.mark.parametrize("key", _OF_RUNS, ids=lambda key: key.name)
def test_a_key_of_a_run_is_used_refused_or_warned_of(lab, key):
    change = _change_in_a_run(lab, key)
    silences = [*faults(key, "run", change is None or change.effect)]
    for route in ROUTES[key.file] if change and change.effect else ():
        silences += faults(key, route.__name__.removeprefix("by_"), route(lab, change))
    assert not silences, "\n".join(silences)


_OTHER_OF_A_LINK = {
    "model": {
        "bath": "Lauda",
        "bridge": "AH2700A",
        "thermometer": "Fluke1502A",
        "valves": "X",
        "tester": "X",
    },
    "unit": {"bridge": "nF", "bath": "K", "thermometer": "kohm"},
}


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("role", ROLES)
def test_a_key_of_a_link_is_used_refused_or_warned_of(lab, role, link):
    configuration, silences = lab.configuration(TABLES), []
    table, model = TABLES["bench"][role] | LINKS[link], type(getattr(configuration.bench, role))
    usual = model.model_validate(table)
    seen = {answers: contact(configuration, role, usual, answers=answers) for answers in (True, False)}
    assert any(isinstance(call, dict) for call in seen[True]), "it gives no reading"
    values = {
        "model": _OTHER_OF_A_LINK["model"].get(role, "Digiquartz"),
        "unit": _OTHER_OF_A_LINK["unit"].get(role, "Torr"),
        "address": table.get("address", "COM3").replace("3", "4"),
        "adapter": "PRLGX-ASRL::COM4::INTFC",
        "options": {"range": 2},
        "baud": 300,
    }

    def is_honoured(key, value):
        try:
            settings = model.model_validate(with_value(table, key.path[2:], value))
        except ValueError:
            return True
        bench = configuration.bench.model_copy(update={role: settings})
        warnings = unused_keys(configuration.model_copy(update={"bench": bench}))
        return Change(key, TABLES, TABLES).is_named_in(warnings) or any(
            contact(configuration, role, settings, answers=answers) != calls
            for answers, calls in seen.items()
        )

    for key in (key for key in _OF_LINKS if key.path[1] == role and key.path[2] != "link"):
        present = value_at(usual.model_dump(mode="json"), key.path[2:])
        tried = [values[key.path[-1]]] if key.path[-1] in values else other_values(key, present)
        silences += faults(key, "run", any(is_honoured(key, value) for value in tried))
    assert not silences, "\n".join(silences)
