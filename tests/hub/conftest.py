from textwrap import dedent

import pytest

import exergon


@pytest.fixture
def run(write):
    """Runs a hub from the rest of its file."""
    return lambda text, changes=None: exergon.run(write(f"kind: hub\n{dedent(text)}"), changes)
