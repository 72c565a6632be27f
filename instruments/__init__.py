"""What each instrument can do, and a driver for each model.

Read `interfaces`, `remote` (retries and resynchronising), then any one of `drivers`. `transports` are the links,
`manual` asks a person, and `registry` finds a driver by its model.
"""
