"""Reads the files of a GIS: features with their properties, and the system of their coordinates."""
