import grids
import pytest


@pytest.fixture
def grid(tmp_path):
    return lambda *parts, changes=None, **sections: grids.load(tmp_path, *parts, **sections).evaluate(changes)
