"""What the bench does, step by step, behind its interlocks.

Read a measurement first: `isotherm`, `expansion`, `volume_ratio` or `calibration`. They are built of `fill`,
`settling` and `vacuum`, which rest on `venting` and `valve_proofs`. `engine` carries them out, `safety` keeps them
from harm, and `planning` judges a campaign before anything moves.
"""
