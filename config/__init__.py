"""Validated settings, units, and the vocabulary that all other folders share.

Read `configuration`, which joins a `campaign`, a `bench` and a `sim`; then `fields` (values with units) and
`loading` (errors that name the line). `study` is study.toml, and `gases` is what is known of each gas.
"""
