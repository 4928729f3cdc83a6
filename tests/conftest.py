import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from support.servers import osrm_server

from vspa_core.solvers.warm_up import warm_up
from vspa_core.travel import forget_roads

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("VSPA_NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    warm_up()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("VSPA_HOME", str(tmp_path / "home"))
    for name in ("VSPA_PASSWORD", "VSPA_DEMO", "VSPA_USERS"):
        monkeypatch.delenv(name, raising=False)
    forget_roads()
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def _streamlit_leaves_nothing(monkeypatch):
    """A page run in this process takes the place of `__main__`, and its secrets stay cached."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    yield
    if secrets := sys.modules.get("streamlit.runtime.secrets"):
        secrets.secrets_singleton._reset()


@pytest.fixture(scope="session")
def malta_roads(tmp_path_factory):
    with osrm_server(tmp_path_factory.mktemp("roads")) as url:
        yield url
