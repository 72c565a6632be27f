"""What carries out procedures.

Read `readout` (readings) and `station` (acts), then `recorder`, `schedule` (the steps of a campaign) and
`campaign` (doing and repeating them).
"""
