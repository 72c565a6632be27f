"""Pure functions from readings to results, and models of the gases.

Read `gauge_correction`, `screening`, then `reduction`, which chooses `classic` or `rigorous`; they give the
`results`, made of `quantity`. `fitting`, `excess_variance` and `uncertain` are the statistics that all of them use.
`curves` puts fits in the coordinates of the plots. `calibration`, `characterisation`, `planning` and `gas` are jobs
of their own, and `physics` serves them all.
"""
