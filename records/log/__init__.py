"""The run log, and all that is read from it.

Read `kinds` (what each record holds), `lines`, `writer` and `file` (writing and reading), `progress` (the state of a
run), then `steps` and `study` (what the analysis takes).
"""
