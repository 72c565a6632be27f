"""What the bench does, step by step, behind its interlocks."""
