"""The instruments' side of each protocol, as strict as the sources say.

Read `firmware`, then one kind such as `baths`; `models` lists them all. `device` puts a firmware on a line, with
the fixed replies of static.yaml and the faults of `line_faults`, and `visa` offers the devices to pyvisa.
`prologix` is an adapter with devices on its bus.
"""
