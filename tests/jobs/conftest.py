import shutil

import pytest
from playwright.sync_api import sync_playwright

from vsfmo.match.analysis import Analysis

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.fixture(scope="module")
def driver():
    with sync_playwright() as own:
        yield own


@pytest.fixture(scope="module")
def browser(driver):
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH")
    return driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """It may complain of nothing, and ask for nothing but files."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    own = context.new_page()
    own.on("pageerror", faults.append)
    own.on("request", lambda request: request.url.startswith(("file:", "blob:", "data:")) or faults.append(request.url))
    yield own
    context.close()
    assert faults == []


@pytest.fixture
def measured(monkeypatch, cache):
    """The numbers of the frames that are analysed, as they are. It leaves the analysis as it is."""
    frames, measure = [], Analysis.measured

    def watched(self, gaps):
        for block in measure(self, gaps):
            frames.append(block.frames.start)
            yield block

    monkeypatch.setattr(Analysis, "measured", watched)
    return frames
