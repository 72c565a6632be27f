"""What the bench does, step by step, behind its interlocks.

Read a measurement first: `isotherm`, `expansion`, `burnett`, `volume_ratio` or `calibration`. Each has its procedure,
and its kind of `step`. They are built of `fill`, `settling` and `vacuum`, which rest on `venting` and `valve_proofs`.

Beneath them, `engine` is the bench as they see it, and `safety` holds the guard. Above them, `sequencing` decides
which step comes when, and `planning` judges a campaign before anything moves.
"""
