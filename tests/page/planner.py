"""The page as a planner uses it, and the shops that the page's tests share."""

import random
import re
from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

KEY = "planner-key-0123456789"
READ_KEY = "terminal-key-0123456789"
LAPTOP = {"width": 1366, "height": 768}
TABLET = {"width": 820, "height": 1180}
MARKUP = "<img src=x onerror=alert(1)>"

# One press, and the first two orders cannot both be on time: 60 + 90 minutes end at 08:30.
ORDER_LIST = f"""Order,Print,Cut,Due,Customer
0017,60,10,2027-03-15 07:15,North
{MARKUP},90,10,2027-03-15 06:30,<b>South</b>
0019,30,20,2027-03-16,North
"""

SMALL_SHOP = {
    "name": "Small shop",
    "start": "2027-03-15T08:00:00",
    "timezone": "America/New_York",
    "shifts": [{"days": ["mon", "tue"], "from": "08:00", "to": "12:00"}],
    "stages": [{"name": "Print", "machines": 1, "setup": {"default": 30}}, {"name": "Cut", "machines": 2}],
    "jobs": [
        {"id": "rush", "processing_times": [90, 60], "due_date": 180, "metadata": {"Customer": "North"}},
        {"id": MARKUP, "processing_times": [200, 60], "due_date": 60, "metadata": {"Customer": "North"}},
    ],
}

# Playwright's own wait soon looks only twice a second.
SCHEDULE_ON_SHOW = """async (selector) => {
    for (let tries = 0; tries < 1500 && !document.querySelector(selector); tries += 1) {
        await new Promise((resolve) => setTimeout(resolve, 20));
    }
    if (!document.querySelector(selector)) throw new Error(`No schedule is on show: ${document.body.innerText}`);
    return document.querySelector(selector).dataset.schedule;
}"""


def busy_shop(jobs, stages=5, machines=4, **settings):
    """An overloaded shop with set-ups, which no search proves in the time that a test takes."""
    draw = random.Random(jobs)
    return {
        "stages": [{"name": f"S{index}", "machines": machines, "setup": {"default": 15}} for index in range(stages)],
        "jobs": [
            {
                "id": f"WO-{index:04}",
                "processing_times": [draw.randint(10, 90) for _ in range(stages)],
                "due_date": draw.randint(400, 400 + 45 * jobs // machines),
                "family": f"F{draw.randrange(8)}",
            }
            for index in range(jobs)
        ],
        **settings,
    }


class Planner:
    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.errors = []
        self.expected_failures = []
        self.headline = page.locator(".headline")
        self.alert = page.get_by_role("alert")
        self.chart = page.locator("canvas")
        self.shown_range = page.locator(".gantt-range")
        self._has_init_script = False
        # The page's policy forbids every other host, so an attempt to reach one is among the console's errors.
        self._listeners = {
            "console": lambda message: message.type == "error" and self.errors.append(message.text),
            "pageerror": lambda error: self.errors.append(str(error)),
            "dialog": lambda dialog: self.errors.append(f"A script opened a dialog: {dialog.message}"),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def stop_listening(self):
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)

    def leaves_traces(self):
        """Whether the tab has something that cannot be taken back, so that no other test may have it."""
        is_on_the_page = self.page.url.startswith(self.server.url)
        return (
            self._has_init_script
            or not is_on_the_page
            or self.page.evaluate("navigator.maxTouchPoints > 0 || !navigator.onLine")
        )

    def visit(self, path="/"):
        self.page.goto(self.server.url + path)

    def expect_failed_calls(self, reason):
        """Chromium itself logs each call that fails, however well the page then handles it."""
        self.expected_failures.append(reason)

    def unexpected_errors(self):
        def is_expected(text):
            return text.startswith("Failed to load resource") and any(each in text for each in self.expected_failures)

        return [text for text in self.errors if not is_expected(text)]

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def fill(self, label, value):
        self.page.get_by_label(label, exact=True).fill(value)

    def upload(self, content, name="orders.csv"):
        self.page.goto("about:blank")
        self.visit("/#/new")
        with self.page.expect_file_chooser() as chooser:
            self.press("Choose a file")
        data = content.encode() if isinstance(content, str) else content
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})

    def drop(self, text, name):
        self.page.evaluate(
            """([text, name]) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([text], name));
                document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
            }""",
            [text, name],
        )

    def change(self, label):
        self.page.get_by_text("Change the plan", exact=True).click()
        self.press(label)

    def next_schedule(self, action):
        """Does something that opens another schedule, and returns that once the page shows it ended."""
        before = self.page.evaluate("document.querySelector('[data-schedule]')?.dataset.schedule ?? ''")
        action()
        return self.shown(f':not([data-schedule="{before}"])')

    def shown(self, condition=""):
        """The schedule on show, once it has ended and can be changed."""
        id = self.page.evaluate(SCHEDULE_ON_SHOW, f"[data-schedule]{condition}")
        return self.server.client.get(f"/schedules/{id}").json()

    def it_is(self, moment, zone="Europe/Berlin"):
        self._has_init_script = True
        self.page.clock.set_fixed_time(datetime.fromisoformat(moment).replace(tzinfo=ZoneInfo(zone)))

    def sign_as(self, name):
        self._has_init_script = True
        self.page.context.add_init_script(f"try {{ localStorage['dueline.planner'] = '\"{name}\"' }} catch {{}}")

    def put_in_force(self, version):
        self.press("Put in force")
        self.expect_in_force(version)

    def expect_in_force(self, version):
        expect(self.page.locator(".standing .badge")).to_have_text(re.compile(f"^In force: .*, version {version}$"))
        self.shown()

    def open_plan(self, request, name):
        schedule = self.post(request)
        self.server.client.put(f"/plans/{name}", json={"schedule_id": schedule["id"]}).raise_for_status()
        self.visit(f"/#/plans/{name}")
        return self.shown(f'[data-schedule="{schedule["id"]}"]')

    def children_of(self, schedule):
        return self.server.client.get("/schedules", params={"parent_id": schedule["id"]}).json()["items"]

    def solve(self, label="Re-plan"):
        return self.next_schedule(lambda: self.press(label))

    def request_of(self, schedule):
        return self.server.client.get(f"/schedules/{schedule['id']}/request").json()

    def enter_key(self, key):
        self.page.get_by_role("dialog").get_by_label("API key", exact=True).fill(key)
        self.press("Continue")

    def post(self, request, wait=30):
        response = self.server.client.post("/schedules", params={"wait": wait}, json=request)
        return response.raise_for_status().json()

    def open(self, request, wait=30):
        schedule = self.post(request, wait)
        self.visit(f"/#/schedules/{schedule['id']}")
        expect(self.shown_range).not_to_be_empty()
        if wait:
            self.shown(f'[data-schedule="{schedule["id"]}"]')
        return schedule

    def download(self, label):
        self.page.get_by_text("Download", exact=True).click()
        with self.page.expect_download() as download:
            self.press(label)
        return download.value

    def point_with_colour(self, variable, share=0.25):
        """The window position of a pixel in the chart that has one of the theme's colours, or None."""
        self.chart.scroll_into_view_if_needed()
        return self.chart.evaluate(
            """async (canvas, [variable, share]) => {
                await new Promise(requestAnimationFrame);
                const hex = getComputedStyle(canvas).getPropertyValue(variable).trim();
                const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
                const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                const found = [];
                for (let at = 0; at < data.length; at += 4) {
                    if (data[at] === red && data[at + 1] === green && data[at + 2] === blue) found.push(at / 4);
                }
                if (found.length === 0) return null;
                const pixel = found[Math.floor(found.length * share)];
                const { left, top } = canvas.getBoundingClientRect();
                return [left + (pixel % width), top + Math.floor(pixel / width)];
            }""",
            [variable, share],
        )
