"""The assumptions that limit the results, gathered from every temperature."""

from collections import defaultdict
from dataclasses import dataclass, field

from virialab.analysis.results import Results
from virialab.core.table import Column, Number, Symbolic, Table
from virialab.reports.notation import distinct_names

# An assumption with less of a result's u than this adds under 2 % to it.
_WORTH_TELLING = 0.2
_LONGEST_NAME = 20


@dataclass
class LimitingAssumption:
    """An assumption, how to measure it, and the results in whose u it has a larger part than any other."""

    what: str
    advice: str
    # By quantity: its samples, of which a mixing rule has none.
    results: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    # Its contribution to each of them, as a share of u.
    shares: list[float] = field(default_factory=list)


def limits_of(results: Results) -> list[LimitingAssumption]:
    """Return the assumptions that limit some result, the weightiest first."""
    limits: dict[str, LimitingAssumption] = {}
    for entry in (entry for part in results.parts for entry in part.extras.get("limits", ())):
        if entry["share"] >= _WORTH_TELLING:
            limit, place = (
                limits.setdefault(entry["source"], LimitingAssumption(entry["what"], entry["advice"])),
                entry["quantity"],
            )
            limit.results[place[-1]].update({place[1]: None} if place[0] == "samples" else {})
            limit.shares.append(entry["share"])
    return sorted(limits.values(), key=lambda limit: -sum(share**2 for share in limit.shares))


def limits_table(results: Results) -> Table:
    names = distinct_names([sample for part in results.parts for sample in part.samples], _LONGEST_NAME)
    share = Column("Part of u", "at most")
    table = Table([Column.text("Assumption"), Column.text("Limits"), share, Column.text("To do better")])
    for limit in limits_of(results):
        limited = (
            f"{quantity} ({', '.join(names[s] for s in samples)})"
            if 0 < len(samples) < len(names)
            else quantity
            for quantity, samples in limit.results.items()
        )
        most = Number(max(limit.shares), text=f"{100 * max(limit.shares):.0f} %")
        table.add(Symbolic(limit.what), Symbolic("; ".join(limited)), most, Symbolic(limit.advice))
    return table
