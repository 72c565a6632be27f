"""A page in headless Chromium.

with browser_page() as page:
    page.goto(path.as_uri())
"""

import shutil
from contextlib import contextmanager

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def browser_page(width=1100, height=900, **options):
    """Skips the test where there is no browser. Only one may be open at a time, so scope it to a module.

    `page.problems` collects script errors and console errors, and `page.requested` every address asked for.
    """
    executable = next(filter(None, map(shutil.which, _NAMES)), None)
    if executable is None:
        pytest.skip("no browser: install Chromium and put it on PATH to test the pages")
    api = pytest.importorskip("playwright.sync_api", reason="no browser driver: install playwright")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=_FLAGS)
        try:
            page = browser.new_page(viewport={"width": width, "height": height}, **options)
            page.problems, page.requested = [], []
            page.on("pageerror", lambda error: page.problems.append(str(error)))
            page.on("console", lambda entry: entry.type == "error" and page.problems.append(entry.text))
            page.on("request", lambda request: page.requested.append(request.url))
            yield page
        finally:
            browser.close()
