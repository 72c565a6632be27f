"""Plant one wrong digit in a study, and see whether screening points at it."""

from dataclasses import dataclass, replace

from virialab.analysis.screening import screen

SMALLEST = 0.002


@dataclass(frozen=True)
class Trial:
    what: str
    size: float
    found: bool
    left_out: bool
    good_rows_lost: int


def wrong_digit(capacitance, random, places):
    """The capacitance with one digit changed, by 0.002 pF or more. `places` are powers of ten."""
    while True:
        step = 10.0 ** random.choice(places)
        digit = int(capacitance * 1e12 / step + 1e-7) % 10
        change = (random.randrange(10) - digit) * step
        if abs(change) > SMALLEST * 0.999:
            return capacitance + change * 1e-12


def _with(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def plant(study, random, places):
    """Returns the spoilt study, which number is wrong, its source and the error in pF."""
    spots = [
        ("isotherms", n, k) for n, side in enumerate(study.isotherms) for k in range(-1, len(side.points))
    ]
    spots += [("expansions", n, k) for n in range(len(study.expansions)) for k in range(-1, 4)]
    kind, index, position = random.choice(spots)
    side = getattr(study, kind)[index]
    if position < 0:
        right, source, what = side.c0, side.c0_source, f"C0 of {kind}"
        wrong = wrong_digit(right, random, places)
        side = replace(side, c0=wrong)
    elif kind == "isotherms":
        point = side.points[position]
        right, source, what = point.capacitance, point.source, "C of isotherms"
        wrong = wrong_digit(right, random, places)
        side = replace(side, points=_with(side.points, position, replace(point, capacitance=wrong)))
    else:
        right, source, what = side.capacitances[position], side.sources[position], f"C{position + 1}"
        wrong = wrong_digit(right, random, places)
        side = replace(side, capacitances=_with(side.capacitances, position, wrong))
    return (
        replace(study, **{kind: _with(getattr(study, kind), index, side)}),
        what,
        source,
        (wrong - right) * 1e12,
    )


def trial(study, random, places=(-3, -2, -1, 0, 1, 2)):
    spoilt, what, source, size = plant(study, random, places)
    findings = screen(spoilt).findings
    here = [finding for finding in findings if (finding.file, finding.line) == source]
    lost = sum(finding.excluded for finding in findings if finding not in here)
    return Trial(what, size, bool(here), any(finding.excluded for finding in here), lost)
