"""The gauge's certificate."""

import virialab.reports.plots  # noqa: F401  (it must be the first to import matplotlib)
