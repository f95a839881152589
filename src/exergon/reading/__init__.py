"""Reading users' files: text, YAML, schemas and units. What leaves here is checked, and SI."""
