"""Readings and fitted curves in the coordinates of the plots. Read `points`, `series`, then `mixing`."""
