"""Taking hold of a bench: its instruments, its clock and its locks.

Read `wiring`, then `locks`.
"""
