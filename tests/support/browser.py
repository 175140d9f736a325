"""The browser of the page's tests: Chromium's headless shell, which spends no time on a window of its own."""

import os
import shutil

from tests.support.programs import node_modules

QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def launch_browser(playwright):
    name = os.environ.get("DUELINE_TEST_BROWSER") or "chromium-headless-shell"
    executable = shutil.which(name)
    if executable is None:
        raise RuntimeError(f"There is no {name}. Run `make test-tools`, or name a browser in DUELINE_TEST_BROWSER.")
    return playwright.chromium.launch(executable_path=executable, args=QUIET_FLAGS)


def vis_timeline_bundle():
    """The library's self-contained script, which has its peers inside."""
    return node_modules("vis-timeline") / "vis-timeline/standalone/umd/vis-timeline-graph2d.min.js"
