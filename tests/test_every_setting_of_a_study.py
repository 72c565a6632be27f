"""What test_every_setting.py does, for study.toml and decisions.toml: by `reprocess`, `--set`, `export` and merging."""

import shutil
import tomllib

import pytest
from benches import merged
from setting_cases import GIVEN, VALUES, entry, faults
from setting_keys import keys_of, other_values, value_at, with_value
from setting_lab import figures
from setting_routes import plain, settings_of

from virialab.analysis import reduction
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.decisions import VERBS, Decisions
from virialab.config.study import StudyFile
from virialab.core.errors import InputError
from virialab.publishing.exporting import export
from virialab.records.overrides import sections
from virialab.reducing.preparing import corrected_study, prepare_study

# The sections that a run's files have too. All that follows from them is done with the Study, whatever its source.
_SHARED = {
    name
    for name, field in StudyFile.model_fields.items()
    for model in (Campaign, Bench)
    if name in model.model_fields
    and any(len(key.path) > 2 for key in keys_of(model, ("",)) if key.path[1] == name)
} - {"calibration", "gauge", "samples"}
_KEYS = [*keys_of(StudyFile, ("study",)), *keys_of(Decisions, ("decisions",))]
_MODELS = {"study": StudyFile, "decisions": Decisions}


def _exported(lab, seed):
    """The lab's run as tables, with a column to ignore and a slip to force."""

    def write():
        export(lab.run(seed)[0], folder := lab.new_folder())
        for table in folder.glob("*.csv"):
            titles, *rows = (line.split(",") for line in table.read_text(encoding="utf-8-sig").splitlines())
            if table.stem == "expansions":
                row, column = next(row for row in rows if row[0] == "Ar"), titles.index("c3_pF")
                row[column] = str(float(row[column]) + 0.1)
            lines = [[*titles, "door"], *([*row, "1"] for row in rows)]
            table.write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")
        return folder

    return lab.once("exported", seed, write)


def _tables(lab, seed=1):
    study = tomllib.loads((_exported(lab, seed) / "study.toml").read_text(encoding="utf-8"))
    return {"study": study | {"tables": {kind: {"file": name} for kind, name in study["tables"].items()}}}


def _source(lab, tables, seed=1):
    def write():
        return lab.write(tables, shutil.copytree(_exported(lab, seed), lab.new_folder(), dirs_exist_ok=True))

    return lab.once(f"source {seed}", tables, write)


def _is_valid(key, tables):
    try:
        return _MODELS[key.file].model_validate(tables[key.file])
    except ValueError:
        return None


def _readings(study):
    """Those that will be fitted, with the temperature of each series."""
    return sorted(
        repr(plain([series.kind, study.setup_of(series).temperature, state.capacitance, state.pressure]))
        for series in study.series
        for state in series.states()
    )


def _reasons(study):
    return {(verb, entry.reason) for verb in VERBS for entry in getattr(study.decisions, verb)}


def _shown(lab, sources):
    """What the reader gets, cheapest first."""
    study = lab.once("prepared sources", sources, lambda: prepare_study(sources))
    yield _readings(study)
    yield (
        [(finding.code, finding.message, finding.decided) for finding in study.findings],
        study.notes,
        study.table_notes,
    )
    results = lab.once("reduced sources", sources, lambda: reduction.reduce(study, None))
    yield figures(results)[0]
    yield lab.report(study, results, *(source / "study.toml" for source in sources))


def _differ(lab, before, after):
    """Raises InputError if `after` is refused."""
    return any(one != other for one, other in zip(_shown(lab, before), _shown(lab, after), strict=True))


def _by_export(lab, source):
    warnings = export(source, out := lab.new_folder()).warnings
    again, first = prepare_study(out), prepare_study(source)
    return bool(warnings) or all(part(again) == part(first) for part in (settings_of, _readings, _reasons))


def _by_override(usual, changed, section, stated):
    """Whether `--set` gives the section as the changed file does, or refuses it."""
    try:
        overridden = corrected_study(usual, overrides={section: stated})
    except InputError as refusal:
        return "cannot be overridden" in str(refusal)
    return plain(getattr(overridden, section)) == plain(getattr(corrected_study(changed), section))


def _by_merge(lab, before, after):
    first = _source(lab, _tables(lab, seed=2), seed=2)
    try:
        return _differ(lab, [first, before], [first, after])
    except InputError:
        return True


@pytest.mark.parametrize("key", _KEYS, ids=lambda key: key.name)
def test_a_key_of_a_study_is_used_refused_or_warned_of(lab, key):
    is_shared = key.file == "study" and key.path[1] in _SHARED
    before = merged(_tables(lab) | {"decisions": {}}, entry(GIVEN, key) or {})
    path = key.located(before)
    present = key.choices[0] if len(key.choices) == 1 else value_at(before, path)
    values = [VALUES[key.name]] if key.name in VALUES else other_values(key, present)
    tried = (with_value(before, path, value) for value in values)
    after = next((tables for tables in tried if _is_valid(key, tables)), None)
    if after is None:
        assert len(key.choices) == 1, (
            f"{key.name}: no valid value is known; give one in setting_cases.VALUES, or what it needs in GIVEN"
        )
        return
    usual, changed = _source(lab, before), _source(lab, after)
    prepare_study(usual)
    try:
        if is_shared:
            section, study = key.path[1], corrected_study(changed)
            stated = getattr(_is_valid(key, after), section)
            stated = stated.with_file_read(changed) if section == "cells" else stated
            honoured = {"reprocess": plain(getattr(study, section)) == plain(stated)}
        else:
            honoured = {"reprocess": _differ(lab, [usual], [changed])}
    except InputError:
        honoured = {"reprocess": True}
    else:
        if key.file == "study" and (section := key.path[1]) in sections():
            honoured["--set"] = _by_override(usual, changed, section, after["study"][section])
        if honoured["reprocess"] and not is_shared:
            honoured |= {"export": _by_export(lab, changed), "merge": _by_merge(lab, usual, changed)}
    found = [fault for route, is_honoured in honoured.items() for fault in faults(key, route, is_honoured)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(("key", "unit"), [("c0_drift", "fF"), ("zero_drift", "Pa"), ("loss", "ppm")])
@pytest.mark.parametrize("is_measured", [True, False])
def test_a_stated_drift_moves_the_results_or_is_noted_as_unused(lab, key, unit, is_measured):
    before = merged(_tables(lab), {} if is_measured else GIVEN["study.drifts"])
    after = merged(before, {"study": {"drifts": {key: {"value": 0.5, "u": 0.1, "unit": unit}}}})
    usual, stated = (prepare_study(_source(lab, tables)) for tables in (before, after))
    assert any(f"drifts.{key}" in note for note in stated.notes) == is_measured
    assert (reduction.reduce(usual).samples == reduction.reduce(stated).samples) == is_measured
