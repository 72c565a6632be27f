"""Plots, the report and the certificate."""

REPORT_NAME = "report.html"
