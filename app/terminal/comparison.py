"""The two reductions, what a change moves, and the Monte Carlo cross-check, on the terminal."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from virialab.analysis.results import B_EPS_12_CONVENTION, Part, Place, Quantity
from virialab.analysis.rigorous.monte_carlo import CrossCheck, MonteCarlo
from virialab.core.table import Cell, Column, Flagged, Number, Table
from virialab.reducing.comparing import MethodComparison
from virialab.reports.report.shift_tables import effect_in_words, largest_shifts_table, shifts_table
from virialab.reports.truth import TrueValues, like, load_truth
from virialab.terminal.results import Screen, notes_to_tell, number_of

_LONGEST_NAME = 12
# In u. A result that moves less, and whose u changes less, is not listed.
_LEAST_SHOWN = 0.05


def _table(rows: Mapping[Place, list[Cell]], *columns: Column) -> Table:
    """Each sample's name, and the word "mixture", head their own rows."""
    table, previous = Table([Column.names(""), *columns]), None
    for place, cells in rows.items():
        within = place[2:] if place[0] == "temperatures" else place
        owner = place[:-1] if within[0] == "samples" else (*place[: -len(within)], "mixture")
        if within is not place and place[:2] != (previous or ())[:2]:
            table.add(f"T no. {int(place[1]) + 1}", style="title")
        if owner != previous:
            table.add(owner[-1], style="title")
        table.add(f" {place[-1]}", *cells)
        previous = owner
    return table


def _gap(classic: Quantity | None, rigorous: Quantity | None) -> str:
    return (
        f"{(classic.value - rigorous.value) / rigorous.u:+.1f}" if classic and rigorous and rigorous.u else ""
    )


def _side_by_side(classic: Part, rigorous: Part, truth: TrueValues | None) -> Table:
    old, new = classic.by_place(), rigorous.by_place()
    rows: dict[Place, list[Cell]] = {}
    places = dict.fromkeys([*new, *(place for place in old if place[-1] != "m")])
    order = {sample: index for index, sample in enumerate(rigorous.samples | classic.samples)}
    for place in sorted(places, key=lambda place: order[place[1]] if place[0] == "samples" else len(order)):
        first, second = old.get(place), new.get(place)
        true = [like(truth.at(place), second)] if truth else []
        rows[place] = [number_of(first), number_of(second), _gap(first, second), *true]
    return _table(
        rows,
        *map(Column.quantity, ("classic", "rigorous")),
        Column("gap/u"),
        *([Column("truth")] if truth else []),
    )


def _verdict(check: CrossCheck, trials: int) -> str:
    if check.agrees:
        return "yes"
    unsolved = 1 - check.solved / trials
    return Flagged(f"NO: {unsolved:.0%} unsolved" if unsolved > 0.01 else "NO")


def show_monte_carlo(outcome: MonteCarlo) -> None:
    screen = Screen()
    screen.heading(f"Monte Carlo cross-check: {outcome.trials} trials, seed {outcome.seed}.")
    rows: dict[Place, list[Cell]] = {
        place: [Number(c.value, c.u), Number(c.mean, c.deviation), _verdict(c, outcome.trials)]
        for place, c in outcome.checks.items()
    }
    table = _table(rows, Column.quantity("first order"), Column.quantity("Monte Carlo"), Column("agree"))
    screen.show(table, longest_name=_LONGEST_NAME)
    if not all(check.agrees for check in outcome.checks.values()):
        screen.say(
            "", "Where they differ, the result is not linear over its uncertainty: ± u describes it poorly."
        )


def show_comparison(comparison: MethodComparison, source: Path | None) -> None:
    screen = Screen()
    simulated = " of a SIMULATED run" if comparison.rigorous.simulated else ""
    screen.heading(f"Both reductions{simulated}; ± is one standard uncertainty.")
    for classic, rigorous in zip(comparison.classic.parts, comparison.rigorous.parts, strict=True):
        screen.say("", comparison.rigorous.subject_of(rigorous))
        screen.show(
            _side_by_side(classic, rigorous, load_truth(source, rigorous) if source else None),
            longest_name=_LONGEST_NAME,
        )
    screen.say("", "Coefficients are in powers of cm3/mol, and the quadrupole in esu cm2.")
    screen.say("gap/u is classic less rigorous, in units of the rigorous uncertainty.")
    if any(part.mixture for part in comparison.rigorous.parts):
        screen.say(B_EPS_12_CONVENTION)
    for results in (comparison.classic, comparison.rigorous):
        if notes := notes_to_tell(results):
            screen.heading(f"{results.method.capitalize()}:")
            screen.say(*notes)
    screen.findings(comparison.rigorous)
    if comparison.monte_carlo:
        show_monte_carlo(comparison.monte_carlo)


def show_changes(comparison: MethodComparison, *, alone: bool = True) -> None:
    """Print what the corrections and each omission move. Unless `alone`, the rest is printed already."""
    screen, simulated = Screen(), "SIMULATED readings" if comparison.rigorous.simulated else "Readings"
    if change := comparison.corrected:
        screen.heading(f"{simulated} reduced {change.what}; ± is one standard uncertainty.")
        if table := shifts_table(change, _LEAST_SHOWN):
            screen.show(table, longest_name=_LONGEST_NAME)
            screen.say(
                "",
                f"Not listed: whatever moves by under {_LEAST_SHOWN} u, and keeps its u to {_LEAST_SHOWN:.0%}.",
            )
        screen.say(effect_in_words(replace(change, what="")))
    if comparison.left_out:
        screen.heading(f"{simulated} reduced without each in turn.")
        screen.show(largest_shifts_table(comparison.left_out))
    screen.say("Units are powers of cm3/mol, and 1e-26 esu cm2. shift/u takes the u before the change.")
    if alone:
        screen.findings(comparison.rigorous)
        if comparison.monte_carlo:
            show_monte_carlo(comparison.monte_carlo)
