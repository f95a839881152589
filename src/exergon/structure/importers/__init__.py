"""Other tools' models, each read as the ``kind: structure`` file that says the same."""
