"""One driver a model. None has met real hardware."""
