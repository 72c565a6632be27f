"""What a campaign should give, before any of it is measured.

Read `expected_readings` and `expected_study`, then `prediction`, which reduces them.
`expected_calibration` stands in for the gauge's.
"""
