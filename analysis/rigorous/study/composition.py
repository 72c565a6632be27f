"""A mixture's x: from its A_eps, from its cylinder's certificate, or from both."""

from dataclasses import dataclass

from scipy.special import stdtr

from virialab.analysis.rigorous.influences.cylinders import cylinder_of
from virialab.analysis.uncertain import Uncertain, linearised
from virialab.records.study import Study

CERTIFICATE = "certified composition"
# Two values disagree if chance would part them so far this rarely. A campaign makes a dozen such comparisons.
_CHANCE = 5e-4


def is_significant(difference: Uncertain) -> bool:
    return bool(difference.u and 2 * stdtr(difference.dof, -abs(difference.value) / difference.u) < _CHANCE)


def certified_x(study: Study, sample: str) -> Uncertain | None:
    stated = cylinder_of(study, sample).x
    return Uncertain.stated(stated, CERTIFICATE, sample) if stated else None


@dataclass(frozen=True)
class Composition:
    """At least one of the two is known."""

    measured: Uncertain | None
    certified: Uncertain | None

    @property
    def disagrees(self) -> bool:
        return bool(self.measured and self.certified and is_significant(self.measured - self.certified))

    @property
    def certificate_weight(self) -> float:
        """Its share in x. Where the two disagree, x is that of the gas which was in the cells."""
        if not (self.measured and self.certified):
            return float(self.measured is None)
        return 0.0 if self.disagrees else self.measured.u**2 / (self.measured.u**2 + self.certified.u**2)

    @property
    def x(self) -> Uncertain:
        weight = self.certificate_weight
        parts = [
            (w, each) for w, each in ((1 - weight, self.measured), (weight, self.certified)) if w and each
        ]
        return linearised(sum(w * each.value for w, each in parts), parts)
