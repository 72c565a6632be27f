"""Measure the dielectric and pressure virial coefficients of gases."""

__version__ = "0.1.0"
