"""A report in Chromium, with no network."""

import csv
import shutil
from contextlib import contextmanager

from tests.support.services import unavailable

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@contextmanager
def opened(html, folder, **device):
    """Any error, dialog or request fails the test. `device` is `PHONE`, or nothing."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        unavailable("Chromium is not on PATH")
    (path := folder / "opened.html").write_text(html, "utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_context(offline=True, **device).new_page()
        page.set_default_timeout(15_000)
        faults, address = [], path.as_uri()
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


def saved(page, kind, folder):
    """The path of the file that a button of "Save as" writes."""
    with page.expect_download() as download:
        page.click(f"#saving [data-format={kind}]")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def saved_rows(page, folder):
    """The saved CSV's name and its rows, as a program that knows nothing of it reads them."""
    path = saved(page, "csv", folder)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return path.name, list(csv.DictReader(file))


def popup_lines(page):
    """The open popup's lines, with a figure's name and value on one."""
    lines = page.locator(".leaflet-popup .details > *").all_inner_texts()
    return [" ".join(line.split()) for line in lines]


def offers(page, query):
    """What the search lists for a query, each as its lines."""
    page.fill("#search", query)
    return [text.split("\n") for text in page.locator("#offers > *").all_inner_texts()]


def found(page, query):
    """The popup's lines after choosing the first that the search lists."""
    page.fill("#search", query)
    page.press("#search", "Enter")
    return popup_lines(page)
