"""What every other package shares: errors, time, units, numbers, text and the operator's tasks.

Read `errors`, `units` and `clock` first. The other modules stand alone.
"""
