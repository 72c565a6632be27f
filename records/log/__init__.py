"""The run log, and all that is read from it.

Read `lines` (one record), `writer` and `file` (writing and reading), `progress` (where a run stands), then `steps`
and `study` (what the analysis takes).
"""
