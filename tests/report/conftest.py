import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def open_page(browser):
    """Opens an HTML file. The test fails on a script's error, or if a page loads anything else."""
    page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda ask: ask.is_navigation_request() or faults.append(ask.url))

    def open_file(path, fragment=""):
        page.goto(f"{path.as_uri()}#{fragment}")
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_file
    page.close()
    assert faults == []
