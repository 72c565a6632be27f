"""Find wrong numbers from the data's own redundancy. No value is ever altered.

Read `screen` below, `suspicions` (what a check says), `volume_ratios` (the shortest check), then `decisions`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from virialab.analysis.screening.burnett import check_burnett
from virialab.analysis.screening.decisions import Rulings
from virialab.analysis.screening.expansions import check_expansions
from virialab.analysis.screening.isotherms import check_isotherms
from virialab.analysis.screening.labels import check_labels
from virialab.analysis.screening.ranges import check_ranges
from virialab.analysis.screening.suspicions import numbered_series, without
from virialab.analysis.screening.vacuum import check_vacuum
from virialab.analysis.screening.volume_ratios import check_volume_ratios
from virialab.records.series.isotherm import UNIT_C0, PermittivityIsotherm
from virialab.records.study import Series, Study

__all__ = ["screen"]


# A new kind of series adds its check here. Each sees only what the user and the checks before it have left.
CHECKS = [
    check_ranges,
    check_labels,
    check_isotherms,
    check_expansions,
    check_vacuum,
    check_volume_ratios,
    check_burnett,
]


def _reads_permittivity(series: Series) -> bool:
    return isinstance(series, PermittivityIsotherm)


def _of_permittivities(message: str) -> str:
    """Return a check's words for an ideal capacitor of 1 pF as words for the permittivity that it stands for."""
    message = re.sub(r"\bC0\b", "the vacuum's ε", re.sub(r"(?<=\d) pF\b", "", message))
    return re.sub(r"(?<=: )C(?= =)|\bC(?= to rise)", "ε", message).replace("capacitance", "permittivity")


def _parts(study: Study) -> Iterator[tuple[Study, dict[str, list[int]]]]:
    """The series that can be held against each other, and by kind, their numbers in the whole study."""
    groups = defaultdict(list)
    for owner, series in numbered_series(study):
        setup = study.setup_of(series)
        groups[setup.run, setup.temperature, setup.readings, _reads_permittivity(series)].append(
            (owner, series)
        )
    for members in groups.values():
        owners = defaultdict(list)
        for owner, series in members:
            owners[series.kind].append(owner)
        setup = study.setup_of(members[0][1])
        if _reads_permittivity(members[0][1]):
            noise = {"u_capacitance": setup.readings.u_permittivity * UNIT_C0}
            setup = replace(setup, readings=setup.readings.model_copy(update=noise))
        yield study.under(setup, (series for _, series in members)), owners


def screen(study: Study) -> Study:
    """The study without its gross errors and the user's exclusions, and with every finding."""
    rulings = Rulings(study)
    for part, owners in _parts(study):
        in_part = {(kind, owner): n for kind, numbers in owners.items() for n, owner in enumerate(numbers)}
        for check in CHECKS:
            left_out = {r._replace(owner=in_part[r[:2]]) for r in rulings.left_out if r[:2] in in_part}
            with np.errstate(all="ignore"):  # a missing reading is a NaN, which fails every comparison
                for suspicion in list(check(part, left_out)):
                    readings = tuple(r._replace(owner=owners[r.kind][r.owner]) for r in suspicion.readings)
                    if _reads_permittivity(part.series[0]):
                        suspicion = replace(suspicion, message=_of_permittivities(suspicion.message))
                    rulings.rule_on(replace(suspicion, readings=readings))
    return replace(without(study, rulings.left_out, rulings.findings()), screened=True)
