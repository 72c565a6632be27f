"""What may be done to the bench. Nothing here acts: the engine asks before every move.

Read `guard`, then `evidence` (what is known, and how that changes) and `gas_knowledge` (from a capacitance to a bound
on the pressure). `plausibility` and `frozen` judge a sensor's readings.
"""
