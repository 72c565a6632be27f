"""What `virialab gas` does: from the user's words to a table, and from the table to the user.

Read `tables`, then `arguments`, `fitting` and `output`.
"""
