"""A covering array: a few rows in which every level of each factor meets every level of each other."""

import random
from itertools import combinations, product

_DRAWS_A_ROW = 12


def pairs_in(row):
    return set(combinations(row.items(), 2))


def covering_array(factors, required=()):
    """Return rows, each a level by factor. The first ones complete the partial rows of `required`.

    It is greedy and seeded, so the same table always gives the same rows.
    """
    chance, rows, required = random.Random(0), [], list(required)
    missing = {
        ((first, one), (second, other))
        for first, second in combinations(factors, 2)
        for one, other in product(factors[first], factors[second])
    }

    def gain(row):
        return len(pairs_in(row) & missing)

    def drawn(fixed):
        row = {factor: chance.choice(list(levels)) for factor, levels in factors.items()} | fixed
        for factor in [factor for factor in factors if factor not in fixed]:
            row = max((row | {factor: level} for level in factors[factor]), key=gain)
        return row

    while required or missing:
        # The factors with the most levels decide the number of rows, so their pairs go first.
        fixed = (
            required.pop(0)
            if required
            else dict(max(sorted(missing), key=lambda pair: sum(len(factors[name]) for name, _ in pair)))
        )
        rows.append(max((drawn(fixed) for _ in range(_DRAWS_A_ROW)), key=gain))
        missing -= pairs_in(rows[-1])
    return rows
