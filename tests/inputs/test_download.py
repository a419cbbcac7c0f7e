"""Downloads, against a scripted server on the loopback address."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from hpmp.inputs.download import ATTEMPTS, download, download_name, public_url
from hpmp.inputs.options import TableOptions
from hpmp.inputs.stations import read_stations

BODY = b"lat,lon\n-22,-44\n"


def answer(body=BODY, status=200, **headers):
    return status, {"Content-Length": len(body)} | headers, body


@pytest.fixture
def server(monkeypatch):
    """Gives its `answers` in turn, the last one for ever, and keeps the `paths` asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.paths.append(self.path)
            status, headers, body = httpd.answers[min(len(httpd.paths), len(httpd.answers)) - 1]
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *args):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.paths, httpd.url = [], f"http://127.0.0.1:{httpd.server_port}"
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


def test_retries_until_the_file_is_whole(server, tmp_path, capsys):
    server.answers = [
        answer(b"", 503),
        answer(b"", 429, **{"Retry-After": 30}),
        answer(BODY[:-3], **{"Content-Length": len(BODY)}),
        (200, {}, b'{"data": [{"cnpj'),
        answer(),
    ]
    waits = []

    def sleep(wait_s):
        assert not (tmp_path / "a.csv").exists()
        waits.append(wait_s)

    download(f"{server.url}/a.csv", tmp_path / "a.csv", sleep)
    assert waits == [2, 30, 8, 16]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY]
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reply", "expected", "requests"),
    [
        (answer(b"", 404), "HTTP 404", 1),
        (answer(b"", 500), "HTTP 500", ATTEMPTS),
        (answer(b"", 429, **{"Retry-After": 86400}), "HTTP 429", 1),
        (answer(**{"Content-Length": 999}), "cut short", ATTEMPTS),
        (answer(**{"Content-Length": 10**12}), "limit", 1),
        (answer(b"<!DOCTYPE html><p>Sign in"), "web page", 1),
    ],
)
def test_failures_leave_no_file_and_no_secret(
    reply, expected, requests, server, tmp_path, refusal, capsys
):
    server.answers = [reply]
    url = server.url.replace("//", "//ana:SECRET@") + "/a.csv?token=SECRET"
    message = refusal(download, url, tmp_path / "a.csv", lambda wait_s: None)
    assert expected in message and f"{server.url}/a.csv" in message
    assert "SECRET" not in message + capsys.readouterr().err
    assert len(server.paths) == requests
    assert list(tmp_path.iterdir()) == []


def page(number, announced=3):
    station = {"cnpj": f"{number:014}", "latitude": f"-{number}.5", "longitude": "-44"}
    paging = {"numeroPagina": number, "totalPagina": 3, "totalRegistro": announced}
    return answer(json.dumps({"data": [station], "searchPageFilter": paging}).encode())


@pytest.mark.parametrize("announced", [3, 5])
def test_every_page_of_the_api_is_gathered(announced, server, tmp_path):
    server.answers = [page(1, announced), answer(b"", 429), page(2), page(3)]
    download(f"{server.url}/v1?numeropagina=1&uf=RJ", tmp_path / "a.json", lambda wait_s: None)
    assert server.paths[1:] == [f"/v1?uf=RJ&numeropagina={number}" for number in (2, 2, 3)]
    reading = read_stations([tmp_path / "a.json"], TableOptions())
    assert reading.table["lat"].to_list() == [-1.5, -2.5, -3.5]
    assert any("announced" in note for note in reading.warnings) == (announced > 3)


@pytest.mark.parametrize("second", [page(1), answer(b'{"succeeded": false}')])
def test_a_missing_page_fails_the_download(second, server, tmp_path, refusal):
    server.answers = [page(1), second]
    assert "page 2 of 3" in refusal(download, server.url, tmp_path / "a.json", lambda wait_s: None)
    assert list(tmp_path.iterdir()) == []


FAILED_PAGE = answer(
    b'{"status": 200, "title": "Falha", "succeeded": false, "data": []}', ETag='"a"'
)
# It counts the pages and holds a row, as a sound one does.
FAILED_WITH_ROWS = answer(page(2)[2].replace(b"{", b'{"succeeded": false, ', 1))


def test_a_page_that_reports_a_failure_is_asked_for_again(server, tmp_path):
    server.answers = [FAILED_PAGE, page(1), FAILED_PAGE, page(2), page(3)]
    download(server.url, tmp_path / "a.json", lambda wait_s: None)
    rows = json.loads((tmp_path / "a.json").read_text())["data"]
    assert [row["latitude"] for row in rows] == ["-1.5", "-2.5", "-3.5"]


@pytest.mark.parametrize(
    ("answers", "place"),
    [
        ([FAILED_PAGE], "page 1"),
        ([page(1), FAILED_PAGE], "page 2 of 3"),
        ([page(1), page(2), FAILED_WITH_ROWS], "page 3 of 3"),
    ],
)
def test_a_page_that_keeps_failing_is_refused(answers, place, server, tmp_path, refusal):
    server.answers = answers
    message = refusal(download, server.url, tmp_path / "a.json", lambda wait_s: None)
    assert f'ANP\'s API answered {place} with "succeeded": false' in message
    assert len(server.paths) == len(answers) - 1 + ATTEMPTS
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("https://example.org/south/brazil-latest.osm.pbf", "brazil-latest.osm.pbf"),
        ("https://ana:SECRET@example.org/a.csv.gz?key=SECRET#x", "a.csv.gz"),
        ("https://ana:SE/CRET@example.org", "download.json"),
        ("https://example.org/repo@main/a.csv?mail=SECRET@b", "a.csv"),
        ("https://example.org/v1/combustivel?numeropagina=1", "combustivel.json"),
        ("https://example.org/..%2F{a}%20$(b).xlsx", "a_b_.xlsx"),
    ],
)
def test_names(url, name):
    assert download_name(url) == name
    assert "CRET" not in public_url(url)
