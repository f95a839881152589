"""How a study chooses its designs."""
