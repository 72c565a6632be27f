"""One driver a model. None has met real hardware.

Read `lauda`, the plainest, then `ruska`, which also checks the state that it finds. `thermometers` holds what the
thermometers' drivers share.
"""
