"""Judging and improving a campaign before anything moves.

Read `limits` and `calibration_checks`, then `design`, the search for a better campaign.
"""
