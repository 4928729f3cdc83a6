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
    with Tab(browser, url) as opened:
        opened.end_search()
        yield opened
