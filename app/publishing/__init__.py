"""What leaves the laboratory: a study's readings as tables, and its figures."""
