"""``method: guided``."""
