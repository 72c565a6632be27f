"""The measurement equation. Read `relations`, `modelled_gas`, then `readings` and `expectations`."""
