"""Searches over a model's parameters. Nothing here knows any physics."""
