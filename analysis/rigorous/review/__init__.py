"""What a reader of the results must be told: `notes`, `cross_checks`, `assumptions` and `diagnostics`."""
