"""Validated settings, units, and the vocabulary that all other folders share."""
