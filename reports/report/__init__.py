"""report.html and its tables.

Read `subject` (what is reported), `document` (the page), then `grid`, which the modules of tables fill.
"""
