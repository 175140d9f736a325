"""One browser for the page's tests, whose tabs are used again: a new one takes a second to load the scripts."""

from playwright.sync_api import sync_playwright

from tests.support.browser import launch_browser

USUAL_VIEWPORT = {"width": 1280, "height": 720}


class Tabs:
    """Each tab has a context of its own, so two of them share nothing, like two people's computers."""

    def __init__(self):
        self._playwright = None
        self._browser = None
        self._free = []

    def take(self, viewport=USUAL_VIEWPORT, *, has_touch=False):
        if self._free and not has_touch:
            page = self._free.pop()
            page.set_viewport_size(viewport)
            return page
        if self._browser is None:
            self._playwright = sync_playwright().start()
            self._browser = launch_browser(self._playwright)
        # Far from every plant in these tests, so that a time shown in the reader's own zone is caught.
        place = {"timezone_id": "Pacific/Auckland", "locale": "en-GB"}
        return self._browser.new_context(viewport=viewport, has_touch=has_touch, **place).new_page()

    def give_back(self, page):
        page.unroute_all()
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.goto("about:blank")
        page.mouse.move(0, 0)
        self._free.append(page)

    def close(self):
        if self._browser is not None:
            self._browser.close()
        if self._playwright is not None:
            self._playwright.stop()
        self._playwright, self._browser, self._free = None, None, []
