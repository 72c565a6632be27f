"""The simulated apparatus, and the pyvisa-sim devices that speak for it."""
