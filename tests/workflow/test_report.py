"""The report, as a file and in a browser with no network."""

import json
import re
import shutil

import geopandas
import polars as pl
import pytest

from hpmp.wording import percent
from tests.roads.road_files import way, write
from tests.support.project import GRID, LEAN, SMALL, Project, changed
from tests.support.services import unavailable

HOSTILE = "<img src=x onerror=alert(1)></script>"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("report")).write_small_inputs()
    records, stations = project.folder / "records.csv", project.folder / "stations.csv"
    pl.read_csv(records).with_columns(driver_id="licence-" + pl.col("driver_id")).write_csv(records)
    pl.read_csv(stations).with_columns(name=pl.lit(f"={HOSTILE}")).write_csv(stations)
    changes = {
        "inputs.existing": None,
        "inputs.synthetic": ["records"],
        "models": ["hpmp", "route_cover"],
    }
    project.run(changed(SMALL, changes | {"evaluation.holdout": 0}))
    return project


@pytest.fixture
def page(study):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        unavailable("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, faults = browser.new_context(offline=True).new_page(), []
        address = (study.results / "report.html").as_uri()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        yield page
        browser.close()
    assert faults == []


def drawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.querySelector('#map canvas').toDataURL()")


@pytest.mark.services
def test_every_layer_toggles(page):
    for box in page.locator("#layers input:not(#layer-gaps)").all():
        before = drawn(page)
        box.click()
        assert drawn(page) != before
        box.click()


@pytest.mark.services
def test_a_station_shows_its_details_and_its_name_as_text(page, study):
    first = study.table("plans/route_cover.csv").filter(rank=1).row(0, named=True)
    page.check("#layer-route_cover")
    page.uncheck("#layer-hpmp")
    page.locator("#map").scroll_into_view_if_needed()
    place = [first["lat"], first["lon"]]  # from afar, a neighbour's mark may cover its own
    point = page.evaluate(
        f"map.setView({place}, 12, {{animate: false}}).latLngToContainerPoint({place})"
    )
    page.locator("#map").hover(position=point)
    assert f"={HOSTILE}" in page.inner_text(".leaflet-tooltip")
    page.locator("#map").click(position=point)
    details = page.inner_text(".leaflet-popup-content")
    site = study.table("sites/route_cover.csv").filter(station_id=first["station_id"])
    plugs = (site["fast_plugs"] + site["night_plugs"]).item()
    for text in (f"={HOSTILE}", "rank 1", "charges a day", f"{plugs} plug"):
        assert text in details
    assert page.locator("button.place").first.inner_text() == f"={HOSTILE}"
    assert page.locator("img[src=x]").count() == 0


@pytest.mark.services
def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_it_says_synthetic_and_holds_no_driver(study):
    text = (study.results / "report.html").read_text()
    assert "Synthetic data: the drivers are generated" in text
    assert "licence-" not in text
    assert "before and after filling" not in text
    layers = json.loads(re.search(r'id="map-data">(.*?)</script>', text)[1])
    assert [roads["from"] for roads in layers["roads"]][:2] == [0, 3]


def test_real_data_gets_no_such_notice(finished):
    assert "Synthetic data" not in (finished.results / "report.html").read_text()
    assert not finished.table("metrics.csv")["synthetic"].any()


@pytest.mark.slow
def test_a_study_on_openstreetmaps_roads_with_too_small_a_budget(project):
    project.write_small_inputs()
    roads = write(project.folder / "roads.osm", [way(*line, highway="trunk") for line in GRID])
    roads.rename(project.folder / "export")
    changes = {"inputs.roads": "export", "route_cover.budget": 1, "report.credits": "Fleet: <us>"}
    project.run(changed(LEAN, changes))
    page = (project.results / "report.html").read_text()
    for text in (page, project.hpmp("show", project.results).stdout):
        assert "© OpenStreetMap contributors" in text
        assert "No plan is within the budget of 1." in text
    assert "Fleet: &lt;us&gt;" in page


def test_plans_open_in_a_gis_and_stay_text_in_a_spreadsheet(study):
    table = pl.read_csv(study.results / "plans/hpmp.csv")
    layer = geopandas.read_file(study.results / "plans/hpmp.geojson")
    assert layer.crs.to_epsg() == 4326
    assert list(layer.geometry.y) == table["lat"].to_list()
    assert set(layer["name"]) == {f"={HOSTILE}"}
    assert set(table["name"]) == {f"'={HOSTILE}"}


def test_figures_are_written_for_screens_and_papers(study):
    for name in ("route", "coverage", "usage", "stations"):
        assert (study.results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (study.results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_rounding_never_claims_all_or_none():
    assert list(map(percent, [1, 0.99999, 0.5, 0.00001, 0])) == [
        "100%",
        "99.9%",
        "50.0%",
        "0.1%",
        "0%",
    ]
