"""Finds or installs what the browser tests need. `python -m tests.support.browser` does so ahead of a test run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.programs import node_modules

BROWSER_SETTING = "DUELINE_TEST_BROWSER"
BROWSER_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge"]
SYSTEM_INSTALLS = {
    "apt-get": [["apt-get", "update"], ["apt-get", "install", "--yes", "--no-install-recommends", "chromium"]],
    "dnf": [["dnf", "install", "--assumeyes", "chromium"]],
    "apk": [["apk", "add", "chromium"]],
}
QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def browser_on_path():
    return os.environ.get(BROWSER_SETTING) or next(filter(None, map(shutil.which, BROWSER_NAMES)), None)


def download_browser(playwright):
    executable = Path(playwright.chromium.executable_path)
    if not executable.exists():
        print("No browser on PATH: downloading Playwright's Chromium", flush=True)
        subprocess.run([sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"], check=False)
    if not executable.exists():
        return None
    # A bare system lacks the libraries that the download links to.
    starts = subprocess.run([executable, "--version"], capture_output=True, check=False).returncode == 0
    return str(executable) if starts else None


def install_system_browser():
    manager = next(filter(shutil.which, SYSTEM_INSTALLS), None)
    if manager is None or os.geteuid() != 0:
        return None
    print(f"Installing Chromium with {manager}", flush=True)
    for command in SYSTEM_INSTALLS[manager]:
        subprocess.run(command, check=False, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    return browser_on_path()


def find_browser(playwright):
    executable = browser_on_path() or download_browser(playwright) or install_system_browser()
    if executable is None:
        raise RuntimeError(
            "The page's tests need Chromium or Chrome, and none could be found or installed. Install your system's "
            f"package (such as `sudo apt-get install chromium`), or set {BROWSER_SETTING} to a browser's path."
        )
    return executable


def launch_browser(playwright):
    return playwright.chromium.launch(executable_path=find_browser(playwright), args=QUIET_FLAGS)


def vis_timeline_bundle():
    """The library's self-contained script, which has its peers inside."""
    return node_modules("vis-timeline") / "vis-timeline/standalone/umd/vis-timeline-graph2d.min.js"


if __name__ == "__main__":
    with sync_playwright() as running:
        print(f"Browser: {find_browser(running)}")
    print(f"vis-timeline: {vis_timeline_bundle()}")
