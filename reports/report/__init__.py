"""report.html and its tables.

Read `subject` (what is reported), `document` (the page), then the modules that make its tables.
"""
