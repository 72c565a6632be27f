"""Running a campaign: from `starter_files`, `checking` and `planning` to `running`, `extending` and `emptying`.

Read `session` first, which connects a bench and leaves it safe. `status` and `steering` reach a run from elsewhere.
"""
