"""A mixture's x: from its A_eps, from its cylinder's certificate, or from both."""

import math
from dataclasses import dataclass

from virialab.analysis.credence import chance_of, credence
from virialab.analysis.rigorous.influences.cylinders import cylinder_of
from virialab.analysis.uncertain import Uncertain, linearised
from virialab.config.fields import Estimate
from virialab.records.study import Study

CERTIFICATE = "certified composition"
# Two values disagree if chance would part them so far this rarely. A campaign makes a dozen such comparisons.
_CHANCE = 5e-4


def is_significant(difference: Uncertain) -> bool:
    return bool(difference.u and chance_of(difference.value / difference.u, difference.dof) < _CHANCE)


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

    def _trust(self) -> tuple[float, float]:
        """Return the certificate's share in x if it is right, and how far to believe that it is."""
        if not (self.measured and self.certified):
            return float(self.measured is None), 1.0
        gap = self.measured - self.certified
        return self.measured.u**2 / gap.u**2, 1 - credence(
            chance_of(gap.value / gap.u, gap.dof), 10 * _CHANCE
        )

    @property
    def certificate_weight(self) -> float:
        """Its share in x. Where the two disagree, x is that of the gas which was in the cells."""
        return math.prod(self._trust())

    def doubt(self, sample: str) -> Uncertain:
        """Return zero, with the error that x has from not knowing whether the certificate is right."""
        share, belief = self._trust()
        gap = self.measured.value - self.certified.value if self.measured and self.certified else 0.0
        u = math.sqrt(belief * (1 - belief)) * abs(share * gap)
        return Uncertain.stated(Estimate(0.0, u), CERTIFICATE, sample, "doubt")

    @property
    def x(self) -> Uncertain:
        weight = self.certificate_weight
        parts = [
            (w, each) for w, each in ((1 - weight, self.measured), (weight, self.certified)) if w and each
        ]
        return linearised(sum(w * each.value for w, each in parts), parts)
