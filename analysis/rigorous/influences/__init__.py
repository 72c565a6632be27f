"""The fit's inputs and errors. Read `effects` (of the apparatus), `cylinders`, `inputs`, then `setups`."""
