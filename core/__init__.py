"""What every other package shares: errors, time, units, numbers, text and the operator's tasks."""
