"""Headless Chromium for tests of pages. Use it with `from tests.browser import page`."""

import os
import shutil

import pytest

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module", name="page")
def page():
    """A playwright page, shared by a module's tests.

    `page.requests` lists every URL asked for, and `page.problems` the console's errors (a breach
    of the Content-Security-Policy is one), uncaught exceptions and dialogs. `show` empties both.
    """
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("chromium is not on PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, chromium_sandbox=not is_root)
        tab = browser.new_page()
        tab.requests, tab.problems = [], []
        tab.on("request", lambda request: tab.requests.append(request.url))
        tab.on("console", lambda line: line.type == "error" and tab.problems.append(line.text))
        tab.on("pageerror", lambda error: tab.problems.append(str(error)))
        tab.on("dialog", lambda dialog: (tab.problems.append(dialog.message), dialog.dismiss()))
        yield tab
        browser.close()


def show(page, path, viewport=PHONE):
    """Open a file afresh, as on a screen of that size.

    `set_content` will not do: it keeps the Content-Security-Policy of the page before.
    """
    page.requests.clear()
    page.problems.clear()
    page.emulate_media(media="screen")
    page.set_viewport_size(viewport)
    page.goto(path.as_uri())


def overflow(page):
    """By how many pixels the page is wider than the screen."""
    return page.evaluate("document.documentElement.scrollWidth - window.innerWidth")
