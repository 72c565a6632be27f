"""Calibrating a gauge. Read `sources` (a table, a log or the bench), `files` (what it leaves), then `drift`."""
