"""Calibrating a gauge.

Read `options`, `sources` (a table, a log or the bench) and `files` (what it leaves). Then `drift` for one gauge over
the years, and `register` for many.
"""
