"""Pure functions from readings to results, and models of the gases."""
