import pytest
from playwright.sync_api import expect, sync_playwright

from tests.page.planner import KEY, Planner
from tests.support.browser import launch_browser
from tests.support.service import Server

expect.set_options(timeout=20_000)


# Playwright runs an event loop on the main thread, which must be gone before other folders' tests start theirs.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        browser = launch_browser(playwright)
        yield browser
        browser.close()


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
def planner_at(browser):
    """Opens a browser for a server. Afterwards, any console error or outside request fails the test."""
    planners = []

    def open_browser(server, **options):
        # Far from every plant in these tests, so that a time shown in the reader's own zone is caught.
        context = browser.new_context(base_url=server.url, timezone_id="Pacific/Auckland", locale="en-GB", **options)
        planners.append(Planner(context.new_page(), server))
        return planners[-1]

    yield open_browser
    for planner in planners:
        planner.page.context.close()
    for planner in planners:
        assert planner.unexpected_errors() == []
        assert planner.outside_requests == []


@pytest.fixture
def planner(planner_at, open_server):
    return planner_at(open_server)
