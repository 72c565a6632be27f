"""The gauge's certificate."""
