"""Plots, the report and the certificate."""
