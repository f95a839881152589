"""Chooses the sizes of a grid's pipes from a catalogue: by rule, or for the least cost."""
