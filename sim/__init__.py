"""A simulated bench, which shares no physics code with the analysis.

Read `world`, which holds the `apparatus`, its `state` and its `faults`. The gas is `fluid` and `blend`. `sensors`
says what each display shows, `devices` speaks the commands of the instruments, and `operator` plays the person.
"""
