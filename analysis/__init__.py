"""Pure functions from readings to results, and models of the gases.

Read `gauge_correction`, `screening`, then `reduction`, which chooses `classic` or `rigorous`; they give the
`results`, made of `quantity`. `fitted_curves` and `mixing_curves` put fits in the coordinates of the plots.
`calibration`, `planning` and `gas` are jobs of their own, and `physics` serves them all.
"""
