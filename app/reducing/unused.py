"""The keys of a study and of its decisions that its reduction will not use."""

from collections.abc import Collection
from dataclasses import replace

from virialab.analysis.rigorous.influences.measured_drifts import idle_statements
from virialab.config.decisions import DECISIONS_NAME, VERBS
from virialab.config.unused import not_used, unused_by_the_analysis
from virialab.records.study import Study


def with_unused_keys_noted(study: Study, sources: Collection[str]) -> Study:
    """Return the study of these named sources, with a note on the keys that nothing will use."""
    idle = [*unused_by_the_analysis(study.gases, study.samples, study.pure, study.theory, study.classic)]
    if len(sources) == 1 and study.volume_ratios and study.cells.is_stated("delta"):
        idle.append((["cells.delta"], "the R_d runs measure it"))
    drifts = [f"drifts.{key}" for key in idle_statements(study)]
    idle.append((drifts, "each series measured that effect or is not subject to it"))
    elsewhere = [
        f"{verb}[{number}].source"
        for verb in VERBS
        for number, entry in enumerate(getattr(study.decisions, verb), 1)
        if len(sources) == 1 and entry.source and not {*entry.values("source")} & {*sources}
    ]
    notes = [
        *not_used("The settings", idle),
        *not_used(DECISIONS_NAME, [(elsewhere, "there is only one source, and the entry is applied to it")]),
    ]
    return replace(study, notes=tuple(dict.fromkeys([*study.notes, *notes]))) if notes else study
