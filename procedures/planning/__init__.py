"""Judging and improving a campaign before anything moves."""
