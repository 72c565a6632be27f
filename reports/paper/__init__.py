"""What a journal asks for. Read `tables`, then `points`; `documents` has the preview and the supplement's README."""
