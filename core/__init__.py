"""What every other package shares: errors, time, units, numbers, text, tables, the operator's tasks and the system.

Read `errors`, `units` and `clock` first. The other modules stand alone.
"""
