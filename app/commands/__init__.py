"""One module a command; each is a thin layer over a Python function.

Read `reprocess`, the shortest, then `campaign`.
"""
