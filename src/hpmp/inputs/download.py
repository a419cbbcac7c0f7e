"""Fetch an input that is given as a URL. The Snakefile imports this: keep it light."""

import json
import re
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from hpmp.errors import InputError
from hpmp.inputs.files import DATA_SUFFIXES
from hpmp.inputs.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    import requests

ATTEMPTS = 6
FIRST_WAIT_S = 2.0
LONGEST_WAIT_S = 600.0
PAGE_PAUSE_S = 1.0  # ANP answers rapid requests with 429
TIMEOUT_S = (20, 120)  # to connect, and between two bytes
PASSING_STATUSES = frozenset({408, 425, 429, 500, 502, 503, 504})
MAX_PAGE_BYTES = 200 * 10**6
MAX_PAGES = 1000
PAGE_PARAMETER = "numeropagina"

Sleep = Callable[[float], None]


class _PassingError(Exception):
    """A failure that another attempt may cure."""

    def __init__(self, reason: str, wait_s: float = 0) -> None:
        super().__init__(reason)
        self.wait_s = wait_s


def public_url(url: str) -> str:
    """The URL without user, password and query, any of which may be a secret."""
    scheme, _, rest = url.partition("://")
    if not re.match(r"[^/?#]*[:@]", rest):
        return f"{scheme}://{re.split(r'[?#;]', rest)[0]}"
    # The last @ of all: a password that was not escaped may hold / ? or #.
    head, at, tail = rest.rpartition("@")
    if at and re.search(r"\?.*=", head):  # the @ may as well be inside a query
        return f"{scheme}://..."
    return f"{scheme}://{re.split(r'[?#;]', tail)[0]}"


def download_name(url: str) -> str:
    """A file name that is safe in paths and commands, and keeps the format's suffix."""
    path = public_url(url).partition("://")[2].partition("/")[2]
    name = re.sub(r"[^A-Za-z0-9._-]+", "_", unquote(path.rstrip("/").rpartition("/")[2]))
    name = name[-100:].strip("._-") or "download"
    return name if Path(name).suffix.lower() in DATA_SUFFIXES else f"{name}.json"


def download(url: str, destination: Path, sleep: Sleep = time.sleep) -> None:
    """Save `url` at `destination`, which appears only when complete.

    An answer in the shape of ANP's API is followed through all its pages.
    """
    import requests

    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = destination.with_name(f".{destination.name}.part")
    try:
        with requests.Session() as session:
            session.headers["User-Agent"] = "hpmp"
            _fetch(session, url, partial, sleep)
            if (page := _api_page(partial)) is not None:
                _gather_pages(session, url, page, partial, sleep)
        partial.replace(destination)
    except OSError as error:
        raise InputError(f"{destination}: {error.strerror}: free or change the folder") from None
    finally:
        partial.unlink(missing_ok=True)


def _fetch(session: "requests.Session", url: str, file: Path, sleep: Sleep) -> None:
    shown = public_url(url)
    for attempt in range(1, ATTEMPTS + 1):
        try:
            return _fetch_once(session, url, file)
        except _PassingError as error:
            wait_s = max(error.wait_s, FIRST_WAIT_S * 2 ** (attempt - 1))
            if attempt == ATTEMPTS or wait_s > LONGEST_WAIT_S:
                raise InputError(
                    f"{shown}: {error}, at attempt {attempt}: try again later, "
                    "or download the file yourself and give its path"
                ) from None
            print(f"{shown}: {error}; trying again in {wait_s:.0f} s", file=sys.stderr)
            sleep(wait_s)
    return None


def _fetch_once(session: "requests.Session", url: str, file: Path) -> None:
    from requests import exceptions

    # The library's own messages quote the URL, secrets and all, so none is passed on.
    shown = public_url(url)
    try:
        with session.get(url, stream=True, timeout=TIMEOUT_S) as response:
            status = response.status_code
            if status in PASSING_STATUSES:
                raise _PassingError(f"HTTP {status}", _asked_wait_s(response))
            if status != 200:
                raise InputError(f"{shown}: HTTP {status}: check the address and your access to it")
            _save_body(response, file, shown)
    except exceptions.SSLError:
        raise InputError(
            f"{shown}: no trusted connection: name your certificates in REQUESTS_CA_BUNDLE, "
            "or download the file yourself and give its path"
        ) from None
    except (exceptions.ChunkedEncodingError, exceptions.ContentDecodingError):
        raise _PassingError("the answer was cut short") from None
    except (exceptions.ConnectionError, exceptions.Timeout):
        raise _PassingError("no answer") from None
    except InputError:
        raise
    except (exceptions.RequestException, ValueError) as error:
        raise InputError(f"{shown}: {type(error).__name__}: check the address") from None


def _save_body(response: "requests.Response", file: Path, shown: str) -> None:
    from tqdm import tqdm

    length = response.headers.get("Content-Length", "")
    total = int(length) if length.isdigit() and "Content-Encoding" not in response.headers else None
    too_large = InputError(f"{shown}: over the limit of {MAX_FILE_BYTES / 1e9:g} GB: use a part")
    if (total or 0) > MAX_FILE_BYTES:
        raise too_large
    size = 0
    interval_s = 0.2 if sys.stderr.isatty() else 15
    bar = tqdm(desc=shown, total=total, unit="B", unit_scale=True, mininterval=interval_s)
    with bar, file.open("wb") as sink:
        for chunk in response.iter_content(1 << 18):
            size += len(chunk)
            if size > MAX_FILE_BYTES:
                raise too_large
            sink.write(chunk)
            bar.update(len(chunk))
    if size == 0 or size < (total or 0):
        raise _PassingError("the answer was cut short")
    with file.open("rb") as source:
        head = source.read(1024).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if head.startswith((b"<!doctype html", b"<html")):
        raise InputError(f"{shown}: this is a web page: give the address of the file itself")
    if total is None and head.startswith(b"{") and size <= MAX_PAGE_BYTES and _is_cut_json(file):
        raise _PassingError("the answer was cut short")


def _is_cut_json(file: Path) -> bool:
    """With no stated length, only its content shows that an answer ended early."""
    try:
        json.JSONDecoder().raw_decode(file.read_text("utf-8-sig", "replace").lstrip())
    except (ValueError, RecursionError):
        return True
    return False


def _asked_wait_s(response: "requests.Response") -> float:
    from email.utils import parsedate_to_datetime

    asked = response.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    try:
        return (parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0


def _api_page(file: Path) -> dict[str, Any] | None:
    with file.open("rb") as source:
        if b"{" not in source.read(16) or file.stat().st_size > MAX_PAGE_BYTES:
            return None
    try:
        page = json.loads(file.read_bytes())
        paged = isinstance(page["searchPageFilter"]["totalPagina"], int)
        return page if paged and isinstance(page["data"], list) else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def _gather_pages(
    session: "requests.Session", url: str, given: dict[str, Any], file: Path, sleep: Sleep
) -> None:
    shown, paging = public_url(url), given["searchPageFilter"]
    pages = paging["totalPagina"]
    if pages > MAX_PAGES:
        raise InputError(f"{shown}: {pages:,} pages, and the limit is {MAX_PAGES:,}")
    parts = urlsplit(url)
    query = [pair for pair in parse_qsl(parts.query, True) if pair[0].lower() != PAGE_PARAMETER]
    rows: list[Any] = []
    previous = None
    for number in range(1, pages + 1):
        page: dict[str, Any] | None = given
        if number != paging.get("numeroPagina"):
            sleep(PAGE_PAUSE_S)
            print(f"{shown}: page {number} of {pages}", file=sys.stderr)
            address = parts._replace(query=urlencode([*query, (PAGE_PARAMETER, number)])).geturl()
            _fetch(session, address, file, sleep)
            page = _api_page(file)
        if page is None or not page["data"] or page["data"] == previous:
            raise InputError(f"{shown}: page {number} of {pages} did not come: try again later")
        previous = page["data"]
        rows += previous
    # The reader compares the rows with the total that was announced.
    totals = {"totalPagina": 1, "totalRegistro": paging.get("totalRegistro")}
    file.write_text(json.dumps({"data": rows, "searchPageFilter": totals}), encoding="utf-8")
