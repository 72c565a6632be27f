"""report.html and its tables."""
