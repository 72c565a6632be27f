"""The findings, the lines of decisions.toml that settle each, and the decisions that were made."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import orjson

from virialab.core.table import Column, Flagged, Table
from virialab.records.findings import Code, Finding
from virialab.reports.report.shift_tables import effect_in_words
from virialab.reports.report.subject import DecisionMade, Subject

MOST_FINDINGS = 200
_UNITS = {"pressure": "Pa", "temperature": "K"}


class Remedy(NamedTuple):
    """What to do about one finding: advice, and for each choice its entries in decisions.toml."""

    number: int
    advice: str
    choices: dict[str, str]


def numbered_findings(subject: Subject) -> list[tuple[int | None, Finding]]:
    """Return the findings, the unsettled ones first. Only they have a number, by which the plots mark them."""
    findings = subject.results.findings
    unsettled = (finding for finding in findings if not finding.decided)
    return [*enumerate(unsettled, 1), *((None, finding) for finding in findings if finding.decided)]


def listed_findings(subject: Subject) -> list[tuple[int | None, Finding]]:
    """Return those for the table of findings. An exclusion has its line in the table of decisions instead."""
    numbered = numbered_findings(subject)
    return [(n, one) for n, one in numbered if not (subject.decisions and one.code == Code.EXCLUDED_BY_USER)]


def findings_table(subject: Subject) -> Table:
    table = Table([*map(Column.text, ("No.", "Where", "What", "Outcome"))])
    for number, finding in listed_findings(subject)[:MOST_FINDINGS]:
        if finding.decided:
            outcome = "left out by decision" if finding.excluded else "kept by decision"
        else:
            outcome = Flagged("left out") if finding.excluded else "noted"
        place = f"{finding.file}, line {finding.line}"
        table.add(
            str(number or ""), place, finding.message, outcome, style="muted" if finding.decided else ""
        )
    return table


def _toml(value: Any) -> str:
    """JSON's strings and lists are TOML's too, but for the one control character that JSON leaves bare."""
    return orjson.dumps(value).decode().replace("\x7f", r"\u007f")


def _entries(verb: str, named: Sequence[dict[str, Any]]) -> str:
    """Return the entries for these readings: one with a list, where they differ in a single key."""
    differing = [key for key in named[0] if any(keys.get(key) != named[0][key] for keys in named)]
    if len(differing) == 1 and all(keys.keys() == named[0].keys() for keys in named):
        named = [named[0] | {differing[0]: [keys[differing[0]] for keys in named]}]
    return "\n\n".join(
        "\n".join(
            [f"[[{verb}]]", *(f"{key} = {_toml(value)}" for key, value in keys.items()), 'reason = "say why"']
        )
        for keys in named
    )


def _choices(finding: Finding) -> Iterator[tuple[str, str]]:
    where = {"temperature": f"{finding.temperature:.2f} K"} if finding.temperature else {}
    named = [about.decision_keys() | where for about in finding.about]
    if named:
        yield "To leave out" + ("" if finding.readings else " the sample"), _entries("exclude", named)
    if finding.readings and finding.excluded:
        if finding.code not in (Code.IMPOSSIBLE_VALUE, Code.IMPOSSIBLE_C0):
            yield "To use all the same", _entries("force", named)
    elif finding.code:
        keys = {"code": str(finding.code), "file": finding.file, "line": finding.line}
        if samples := [*dict.fromkeys(about.sample for about in finding.about if about.sample)]:
            # A sample's finding stands at its first reading, which another decision may move.
            keys = (
                keys | {"sample": samples[0]}
                if finding.readings
                else {"code": keys["code"], "sample": samples[0], **where}
            )
        yield "To accept as it is", _entries("accept", [keys])


def remedies(subject: Subject) -> list[Remedy]:
    """Return what can be done about each unsettled finding."""
    numbered = numbered_findings(subject)[:MOST_FINDINGS]
    every = (Remedy(number, one.advice, dict(_choices(one))) for number, one in numbered if number)
    return [remedy for remedy in every if remedy.advice or remedy.choices]


def _keys_in_words(made: DecisionMade) -> str:
    def shown(key: str, value: Any) -> str:
        return f"{value:.7g} {_UNITS[key]}" if key in _UNITS else str(value)

    keys = made.entry.keys.items()
    return "; ".join(f"{key} {', '.join(shown(key, value) for value in values)}" for key, values in keys)


def decisions_table(subject: Subject) -> Table:
    """Return a line for each exclusion and forcing, with its effect on the results."""
    table = Table([Column.text("Decision"), Column("Readings"), Column.text("Reason"), Column.text("Effect")])
    for made in subject.decisions:
        named = f"{made.verb.capitalize()}: {_keys_in_words(made)}"
        table.add(named, made.readings, made.entry.reason, effect_in_words(made.effect))
    table.note = "An effect is the result with the decision less that without it, and u is of the latter."
    return table
