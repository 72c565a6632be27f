"""The live page: a read-only view of one run, which knows only what its log says."""
