"""The run log, tables of readings, and the Study that both give.

Read `study`, `series` (the kinds of readings in it), then `sources`, which finds a `log` or `tables` and reads it.
`calibration` is a gauge's stored calibration. `findings` is how anything wrong is reported, and `finding_codes`
lists the causes.
"""
