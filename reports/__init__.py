"""Plots, the report and the certificate.

Read `report.document`, which fills templates/report.html with tables and `plots`; then `notation`, for how numbers
are written. `html_table` and `latex_table` render a `core.table.Table`. `certificate` is the same for a calibration.
"""

REPORT_NAME = "report.html"
