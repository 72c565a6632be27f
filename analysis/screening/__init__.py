"""Find wrong numbers from the data's own redundancy. No value is ever altered."""

import numpy as np

from virialab.analysis.screening.decisions import Rulings
from virialab.analysis.screening.expansions import check_expansions
from virialab.analysis.screening.isotherms import check_isotherms
from virialab.analysis.screening.labels import check_labels
from virialab.analysis.screening.ranges import check_ranges
from virialab.analysis.screening.suspicions import without
from virialab.analysis.screening.vacuum import check_vacuum
from virialab.analysis.screening.volume_ratios import check_volume_ratios
from virialab.records.study import Study

__all__ = ["screen"]


def screen(study: Study) -> Study:
    """The study without its gross errors and the user's exclusions, and with every finding."""
    rulings = Rulings(study)
    # Each check sees only what the user and the checks before it have left.
    for check in (
        check_ranges,
        check_labels,
        check_isotherms,
        check_expansions,
        check_vacuum,
        check_volume_ratios,
    ):
        with np.errstate(all="ignore"):  # a missing reading is a NaN, which fails every comparison
            for suspicion in list(check(study, frozenset(rulings.left_out))):
                rulings.rule_on(suspicion)
    return without(study, rulings.left_out, rulings.findings())
