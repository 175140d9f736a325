import pytest
from playwright.sync_api import expect

from tests.page.planner import KEY, Planner
from tests.page.tabs import Tabs
from tests.support.service import Server

expect.set_options(timeout=20_000)
TABS = Tabs()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """Playwright runs an event loop on the main thread, which must be gone before other folders' tests start theirs."""
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != item.path.parent:
            TABS.close()


@pytest.fixture(scope="session")
def open_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("page"), threads=1) as server:
        yield server


@pytest.fixture(scope="session")
def locked_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("page-with-key"), threads=1, api_keys=KEY, max_queued=1) as server:
        yield server


@pytest.fixture(scope="session")
def plant_server(tmp_path_factory):
    """For the tests that put plans in force, after which the page no longer opens on its first screen."""
    with Server(tmp_path_factory.mktemp("plant"), threads=1) as server:
        yield server


@pytest.fixture
def planner_at():
    """Opens a browser for a server. Afterwards, any error in its console fails the test."""
    planners = []

    def open_browser(server, **options):
        planners.append(Planner(TABS.take(**options), server))
        return planners[-1]

    yield open_browser
    for planner in planners:
        planner.stop_listening()
        if planner.leaves_traces():
            planner.page.context.close()
        else:
            TABS.give_back(planner.page)
    for planner in planners:
        assert planner.unexpected_errors() == []


@pytest.fixture
def planner(planner_at, open_server):
    return planner_at(open_server)
