"""Fixtures for the tests that use the project as a user does: through make, and in a browser."""

import gc
import os
import re
import shutil

import pytest

from tests.checkout import Checkout

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
BROWSERS += (  # macOS and Windows do not put theirs on the PATH
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)

# With the libraries loaded, Python's search for garbage after every 700 objects takes a tenth of
# the time.
gc.set_threshold(50_000)

collect_ignore = ["benchmark.py"] if os.name == "nt" else []  # it needs the resource module


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture
def page():
    """A browser page that records script errors, and refuses and records outside requests."""
    program = os.environ.get("MRBCM_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), "")
    if not program:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no browser found: install Chromium or Chrome, or set MRBCM_BROWSER to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-quic", "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        page.problems = []

        def refuse(route):
            page.problems.append(f"asked for {route.request.url}")
            route.abort()

        page.route(re.compile(r"^(?!file:|http://127\.0\.0\.1:)"), refuse)
        page.on("pageerror", lambda error: page.problems.append(f"{page.url}: {error}"))
        yield page
        browser.close()
