"""A report in Chromium, with no network."""

import shutil
from contextlib import contextmanager

from tests.support.services import unavailable


@contextmanager
def opened(html, folder):
    """Any error, dialog or request fails the test."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        unavailable("Chromium is not on PATH")
    (path := folder / "opened.html").write_text(html, "utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, faults, address = browser.new_context(offline=True).new_page(), [], path.as_uri()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        yield page
        browser.close()
    assert faults == []


def drawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.querySelector('.leaflet-overlay-pane canvas').toDataURL()")
