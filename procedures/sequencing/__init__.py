"""Which step comes when.

Read `schedule` (a campaign's steps) and `runner` (doing and repeating them). For a run that depends on people,
`attendance` says what each step asks of them, `ordering` fits the steps into their hours, `next_step` chooses during
the run, and `calendar` puts it in dates.
"""
