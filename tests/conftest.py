import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

import sosc
from sosc._models import fast_paths

os.environ["MPLBACKEND"] = "agg"
for name in sosc.__all__:  # some tests read or replace the table of stored classes
    getattr(sosc, name)

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("deep", settings.get_profile("quick"), max_examples=2000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_addoption(parser):
    parser.addoption(
        "--no-fast-paths", action="store_true", help="use the general route wherever there is one"
    )


def pytest_configure(config):
    if config.getoption("--no-fast-paths"):
        switch = ExitStack()
        switch.enter_context(fast_paths.switched_off())
        config.add_cleanup(switch.close)


def pytest_runtest_setup(item):
    if item.config.getoption("--no-fast-paths") and item.get_closest_marker("fast_path"):
        pytest.skip("it needs the fast paths")


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()
