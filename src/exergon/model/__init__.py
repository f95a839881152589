"""A model of any kind: read once, and evaluated for any values of its parameters."""
