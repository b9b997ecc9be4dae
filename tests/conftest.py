import importlib
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

# A background job ignores Ctrl-C, and the processes that tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), max_examples=1500, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="few examples, and no slow tests")
    parser.addoption("--peers", action="store_true", help="a missing package fails, and is no skip")


def pytest_configure(config):
    if config.getoption("--peers"):
        pytest.importorskip = lambda name, **_: importlib.import_module(name)
    if config.getoption("--quick"):
        settings.register_profile("glance", settings.get_profile("seeded"), max_examples=6)
        settings.load_profile("glance")
        config.option.markexpr = config.option.markexpr or "not slow"
