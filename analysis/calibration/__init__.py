"""From comparisons with a deadweight tester to a gauge's correction and its uncertainty.

Read `reference` (the piston's pressure), `series` (the readings, whose `parts` must agree), `curve`, `evaluation` (the
whole fit), then `budget` (the certificate's uncertainties). `tolerance` and `verdict` judge the gauge, and
`uncertainty` is what a later measurement uses. `sharing` says what two calibrations have in common, for `drift`,
`history` and `interpolation`.
"""
