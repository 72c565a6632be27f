"""The run log, tables of readings, and the Study that both give."""
