"""What a campaign should give before anything moves, and the search for a better one.

Read `expected_study`, then `prediction`, which reduces it; `expected_calibration` stands in for the gauge's. `design`
searches within `limits`.
"""
