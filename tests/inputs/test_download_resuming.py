"""Resumed downloads and their checksums, against a file server on the loopback address."""

import gzip
import hashlib
import random
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from hpmp.inputs.download import ATTEMPTS, download

MONDAY, TUESDAY = (random.Random(seed).randbytes(1_000_000) for seed in (1, 2))
OLD_DATE = "Mon, 06 May 2024 10:00:00 GMT"
CUT = 300_000


@dataclass
class File:
    body: bytes
    headers: dict = field(default_factory=lambda: {"ETag": '"monday"'})
    cuts: list = field(default_factory=list)  # the bytes after which each answer breaks off
    heeds: tuple = ("Range", "If-Range")
    states_length: bool = True


def tuesday(**options):
    return File(TUESDAY, {"ETag": '"tuesday"'}, **options)


def md5_of(body, name="a.osm.pbf"):
    return File(f"{hashlib.md5(body).hexdigest()}  {name}\n".encode())


class Handler(BaseHTTPRequestHandler):
    """A path holds a file, a status, or the path to redirect to; or a list of them, in turn."""

    def do_GET(self):
        path = self.path.partition("?")[0]
        found = self.server.files.get(path, 404)
        if isinstance(found, list):
            found = found.pop(0) if found[1:] else found[0]
        if isinstance(found, File):
            self.send_file(path, found)
        elif isinstance(found, str):
            self.answer(302, {"Location": found})
        else:
            self.answer(found, {})

    def send_file(self, path, file):
        asked = {name: self.headers[name] for name in file.heeds if name in self.headers}
        is_current = "If-Range" not in asked or asked["If-Range"] in file.headers.values()
        status, headers, start, size = 200, dict(file.headers), 0, len(file.body)
        if "Range" in asked and is_current:
            start = int(asked["Range"].removeprefix("bytes=").removesuffix("-"))
            if start >= size:
                return self.answer(416, {"Content-Range": f"bytes */{size}"})
            status, headers["Content-Range"] = 206, f"bytes {start}-{size - 1}/{size}"
        if not path.endswith(".md5"):
            self.server.starts.append(start)
        if file.states_length:
            headers["Content-Length"] = size - start
        else:
            headers["Transfer-Encoding"] = "chunked"
        body = file.body[start:]
        body = body if file.states_length else b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body)
        return self.answer(status, headers, body[: file.cuts.pop(0) if file.cuts else None])

    def answer(self, status, headers, body=b""):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    """`starts` keeps the first byte of each answer."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.files, httpd.starts = {}, []
        httpd.handle_error = lambda *args: None  # the client hangs up on answers it cannot use
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


@pytest.fixture
def fetch(server, tmp_path):
    """Download a path, and give the bytes of the one file that this leaves."""

    def content(path="/a.osm.pbf"):
        url = f"http://127.0.0.1:{server.server_port}{path}"
        download(url, tmp_path / "a.osm.pbf", lambda wait_s: None)
        (file,) = tmp_path.iterdir()
        return file.read_bytes()

    return content


def resumed_once(server):
    return len(server.starts) == 2 and CUT / 2 < server.starts[1] <= CUT


@pytest.mark.parametrize(
    "options", [{}, {"headers": {"Last-Modified": OLD_DATE}}, {"states_length": False}]
)
def test_a_cut_file_goes_on_from_the_cut(options, server, fetch):
    server.files["/a.osm.pbf"] = File(MONDAY, cuts=[CUT], **options)
    assert fetch() == MONDAY
    assert resumed_once(server)


def test_drops_do_not_count_while_the_file_grows(server, fetch):
    server.files["/a.osm.pbf"] = File(MONDAY, cuts=[100_000] * 100)
    assert fetch() == MONDAY
    assert len(server.starts) > ATTEMPTS


def test_the_next_run_resumes_and_no_secret_is_left_between(server, fetch, refusal, tmp_path):
    server.files["/a.osm.pbf"] = [File(MONDAY, cuts=[CUT]), 503]
    assert "HTTP 503" in refusal(fetch, "/a.osm.pbf?token=SECRET")
    assert not (tmp_path / "a.osm.pbf").exists()
    assert not [file for file in tmp_path.iterdir() if b"SECRET" in file.read_bytes()]
    server.files["/a.osm.pbf"] = File(MONDAY)
    assert fetch("/a.osm.pbf?token=SECRET") == MONDAY
    assert resumed_once(server)


def test_the_part_of_another_address_is_not_resumed(server, fetch, refusal):
    server.files = {"/a.osm.pbf": [File(MONDAY, cuts=[CUT]), 404], "/b/a.osm.pbf": File(TUESDAY)}
    assert "HTTP 404" in refusal(fetch)
    assert fetch("/b/a.osm.pbf") == TUESDAY


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"ETag": '"monday"'}, tuesday()),
        ({"ETag": '"monday"'}, tuesday(heeds=())),
        ({"ETag": '"monday"'}, tuesday(heeds=("Range",))),
        ({"ETag": '"monday"'}, File(TUESDAY[:1000], heeds=("Range",))),  # 416
        ({"ETag": '"monday"'}, File(TUESDAY + b"longer")),
        ({"ETag": 'W/"weak"'}, File(TUESDAY, {"ETag": 'W/"weak"'})),
        ({"Last-Modified": "Fri, 01 Jan 2100 00:00:00 GMT"}, None),
        ({}, None),
    ],
)
def test_two_editions_are_never_joined(first, then, server, fetch):
    then = then or File(TUESDAY, first)
    server.files["/a.osm.pbf"] = [File(MONDAY, first, [CUT]), then]
    assert fetch() == then.body


def test_a_server_that_refuses_a_range_is_asked_for_the_whole(server, fetch):
    server.files["/a.osm.pbf"] = [File(MONDAY, cuts=[CUT]), 400, File(MONDAY)]
    assert fetch() == MONDAY


def test_a_server_with_no_ranges_that_always_drops_is_given_up(server, fetch, refusal):
    server.files["/a.osm.pbf"] = File(MONDAY, cuts=[CUT] * 100, heeds=())
    assert "cut short" in refusal(fetch)
    assert server.starts == [0] * ATTEMPTS


@pytest.mark.parametrize("is_first_encoded", [True, False])
def test_encoded_bytes_are_never_joined_to_decoded_ones(is_first_encoded, server, fetch):
    encoded = gzip.compress(MONDAY), {"ETag": '"monday"', "Content-Encoding": "gzip"}
    first = File(*encoded, [CUT]) if is_first_encoded else File(MONDAY, cuts=[CUT])
    server.files["/a.osm.pbf"] = [first, File(*encoded)]
    assert fetch() == MONDAY


def test_a_download_stays_with_its_day_when_latest_moves_on(server, fetch, capsys):
    server.files = {
        "/a-latest.osm.pbf": ["/a-240506.osm.pbf", "/a-240507.osm.pbf"],
        "/a-latest.osm.pbf.md5": md5_of(TUESDAY, "a-latest.osm.pbf"),
        "/a-240506.osm.pbf": File(MONDAY, cuts=[CUT]),
        "/a-240506.osm.pbf.md5": md5_of(MONDAY, "a-240506.osm.pbf"),
        "/a-240507.osm.pbf": tuesday(),
    }
    assert fetch("/a-latest.osm.pbf") == MONDAY
    assert resumed_once(server)
    assert "matches its .md5" in capsys.readouterr().err


@pytest.mark.parametrize("status", [403, 503])
def test_a_mirror_that_fails_is_left_for_another(status, server, fetch):
    server.files = {
        "/a.osm.pbf": ["/one/a.osm.pbf", "/two/a.osm.pbf"],
        "/one/a.osm.pbf": [File(MONDAY, cuts=[CUT]), status],
        "/two/a.osm.pbf": File(MONDAY),
    }
    assert fetch() == MONDAY
    assert resumed_once(server)


@pytest.mark.parametrize("place", ["/a.osm.pbf.md5", "/mirror/a.osm.pbf.md5"])
def test_a_file_that_fails_its_md5_twice_is_refused(place, server, fetch, refusal, tmp_path):
    damaged = MONDAY[:-1] + bytes([MONDAY[-1] ^ 1])
    server.files = {
        "/a.osm.pbf": "/mirror/a.osm.pbf",
        "/mirror/a.osm.pbf": File(damaged),
        place: md5_of(MONDAY),
    }
    assert "did not match its .md5" in refusal(fetch)
    assert (server.starts, list(tmp_path.iterdir())) == ([0, 0], [])


def test_a_file_replaced_while_it_came_is_fetched_again(server, fetch):
    server.files = {"/a.osm.pbf": [File(MONDAY), tuesday()], "/a.osm.pbf.md5": md5_of(TUESDAY)}
    assert fetch() == TUESDAY


@pytest.mark.parametrize("md5", [404, File(b"<html>Sign in"), md5_of(TUESDAY, "a-240507.osm.pbf")])
def test_a_file_with_no_md5_of_its_own_is_said_to_be_unchecked(md5, server, fetch, capsys):
    server.files = {
        "/a-latest.osm.pbf": "/a-240506.osm.pbf",
        "/a-240506.osm.pbf": File(MONDAY),
        "/a-latest.osm.pbf.md5": md5,
    }
    assert fetch("/a-latest.osm.pbf") == MONDAY
    assert "not checked" in capsys.readouterr().err


def test_a_whole_file_waits_for_its_md5_and_does_not_come_again(server, fetch, refusal):
    server.files = {"/a.osm.pbf": File(MONDAY), "/a.osm.pbf.md5": 503}
    assert "HTTP 503 for its .md5" in refusal(fetch)
    server.files["/a.osm.pbf.md5"] = md5_of(MONDAY)
    assert fetch() == MONDAY
    assert server.starts == [0, len(MONDAY) - 1]
