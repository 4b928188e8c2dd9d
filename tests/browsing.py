"""A real browser, for the tests of the pages."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

BROWSER = os.environ.get("SIMP_BROWSER") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("no Chromium on the PATH or in SIMP_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-background-networking"]
        )


@pytest.fixture
def open_page(browser, tmp_path):
    """The test fails on any console message, and on any request but the file's."""
    page, noise = browser.new_page(), []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or noise.append(request.url))

    def opened(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield opened
    page.close()
    assert noise == []
