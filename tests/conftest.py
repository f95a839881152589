import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from exergon.cli import app

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Writes a file for a test; a YAML one gets its format line."""
    from helpers import write_file

    return lambda text, name="plant.yaml": write_file(tmp_path / name, text)


@pytest.fixture
def command():
    """Runs the command line. An exception that it lets out fails the test."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def site(tmp_path):
    from sites import Site

    return Site(tmp_path)
