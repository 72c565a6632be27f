"""The rigorous reduction: each sample's readings in one fit, then the mixing rules and the quadrupole moment."""
