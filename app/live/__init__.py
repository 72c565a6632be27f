"""The live page of a run.

Read `following` (the growing log), then `bench` and `pressures` (what it says of the bench), `view` (the sections,
drawn by `notices`, `diagram`, `traces`, `charts` and `results`), `server` and `documents`; then `control` and
`questions`, for steering.
"""
