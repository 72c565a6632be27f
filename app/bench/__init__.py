"""Taking hold of a bench: its instruments, its clock and its locks.

Read `wiring`, then `locks`. `probing` makes first contact with real instruments, and `serving` offers simulated ones.
"""
