"""From a grid's keys to its description."""
