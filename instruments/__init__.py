"""What each instrument can do, and a driver for each model.

Read `interfaces`, `remote` (identifying, retrying and resynchronising), `identity`, then any one of `drivers`.
`transports` and `prologix` are the links, `manual` asks a person, and `registry` finds a driver by its model.
`port_search` and `transcripts` serve `virialab probe`; `outside` and `testing` serve drivers from other packages.
"""
