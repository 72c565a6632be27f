"""The gauge's certificate.

Read `document`, then the `text` and `plots` that it shows.
"""

import virialab.reports.plots  # noqa: F401  (it must be the first to import matplotlib)
