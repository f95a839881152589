"""From a hub's keys to its description."""
