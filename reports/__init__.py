"""Plots, the report and the certificate.

Read `report.document`, which fills templates/report.html with tables and `plots`; then `notation`, for how numbers
are written. `certificate` is the same for a calibration.
"""

REPORT_NAME = "report.html"
