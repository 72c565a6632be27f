"""From readings to results. Read `preparing`, which writes nothing, and then `reprocessing`."""
