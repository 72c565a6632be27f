"""Telling people what a run needs. `messages` says what is sent and when; `services` sends it."""
