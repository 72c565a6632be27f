"""The rigorous reduction: each sample's readings in one fit, then the mixing rules and the quadrupole moment.

Read the packages in this order; each imports only those before it.

    measurement   the physics, from coefficients to a reading
    influences    what the fit is told, and every error that it carries
    kinds         each kind of series' equation
    sample        the fit of one sample
    study         compositions, mixing rules, merged runs and temperatures
    review        what a reader must be told

`reduction` makes the Results, and `monte_carlo` checks their uncertainties.
"""
