"""The rigorous reduction: each sample's readings in one fit, then the mixing rules and the quadrupole moment.

Read `model` and `measurement` (the physics), `kinds` (each kind's equation), `readings`, `inputs` (with `effects` and
`cylinders`), `equations` (their errors), `sample_fit`, then `study_fit` and `mixing`.
`uncertain` and `propagation` carry the errors to the results, and `monte_carlo` checks them.
"""
