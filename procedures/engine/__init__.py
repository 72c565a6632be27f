"""What carries out procedures.

Read `readout` (readings) and `station` (acts), then `recorder`, `schedule` (the steps of a campaign) and
`campaign` (doing and repeating them). For people: `demands`, `agenda` and `diary` (the order of work), `steering`
(requests), and `checklists` with `surprises` (a manual bench).
"""
