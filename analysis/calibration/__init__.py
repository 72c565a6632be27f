"""From comparisons with a deadweight tester to a gauge's correction and its uncertainty."""
