"""The bench as procedures see it.

A Station is built in three layers: read `readout` (readings), `manifold` (valves), then `station` (all other acts).
`watch` looks after it during every wait, and `safe_state` ends every run. `recorder` logs it all. For people there are
`steering` (requests), and `checklists` with `surprises` (a manual bench).
"""
