import pytest
from support.browser import Tab, chromium, dashboard


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def url(home):
    with dashboard(home) as (address, _):
        yield address


@pytest.fixture
def tab(browser, url):
    """Opens a screen that starts no search for the sample day."""
    with Tab(browser, url + "bookings") as opened:
        opened.sees("Add bookings from")
        opened.settle()
        yield opened
