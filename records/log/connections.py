"""Each connection of a cylinder, held against its earlier ones by the A_eps with which the bench identified it."""

from collections.abc import Iterator

from virialab.records.findings import Code, Finding, Selection
from virialab.records.log.steps import LoggedRun

# Relative. The gas is identified once its pressure is steady to 0.3 %.
_SAME_GAS = 0.005


def changed_cylinders(run: LoggedRun) -> Iterator[Finding]:
    """Yield a finding each time that a sample's gas is not what it last was at that temperature."""
    latest: dict[tuple[str, float | None], float] = {}
    for source, sample, kelvin, a_eps in run.identifications:
        earlier, latest[sample, kelvin] = latest.get((sample, kelvin), a_eps), a_eps
        if abs(a_eps - earlier) > _SAME_GAS * earlier:
            yield Finding(
                *source,
                f"{sample}: the gas connected here has A_eps = {a_eps:.4f} cm3/mol, and that connected before had "
                f"{earlier:.4f}. It looks like another cylinder, but the readings of both are fitted as one gas",
                code=Code.OTHER_CYLINDER,
                about=(Selection(sample=sample),),
                temperature=kelvin,
            )
