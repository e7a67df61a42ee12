"""Fixtures for the tests that use the project as a user does: through make, and in a browser."""

import os
import shutil
import subprocess

import pytest

from tests.oracles import ROOT

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


class Checkout:
    """A copy of the project, under a path with a space, that shares this one's .venv."""

    def __init__(self, parent):
        self.path = parent / "my copy"
        made = ("book", "handouts", "plans", "runs", "dist", "__pycache__", ".[a-fh-z]*", ".git")
        shutil.copytree(ROOT, self.path, ignore=shutil.ignore_patterns(*made))
        shutil.rmtree(self.path / "outputs/notebooks", ignore_errors=True)
        (self.path / ".venv").symlink_to(ROOT / ".venv")

    def start(self, *arguments):
        outer = ("MAKE", "MFLAGS", "MRBCM_")
        return subprocess.Popen(
            ["make", "--old-file=.venv/.ready", *arguments],
            cwd=self.path,
            env={k: v for k, v in os.environ.items() if not k.startswith(outer)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def make(self, *arguments, fails=False):
        process = self.start(*arguments)
        said = process.communicate(timeout=900)[0]
        assert bool(process.returncode) == fails and "Traceback" not in said, said
        return said

    def outputs(self):
        """Every file under outputs/, with its bytes."""
        files = [path for path in (self.path / "outputs").rglob("*") if path.is_file()]
        return {path.relative_to(self.path).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def checkout(tmp_path):
    if not (ROOT / ".venv/.ready").exists():
        pytest.skip("this test runs make, and needs the .venv that `make setup` creates")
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
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        page.problems = []

        def refuse(route):
            page.problems.append(f"asked for {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(("file:", "http://127.0.0.1:")), refuse)
        page.on("pageerror", lambda error: page.problems.append(f"{page.url}: {error}"))
        yield page
        browser.close()
