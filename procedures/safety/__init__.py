"""What keeps the bench from harm.

Read `guard`, then `gas_knowledge` (from a capacitance to a bound on the pressure) and `plausibility`. `frozen`
finds a sensor that repeats itself, `watch` looks after gas that is shut in, and `safe_state` ends every run.
"""
