"""The part of a file that has come, and which edition of the file it belongs to."""

import hashlib
import json
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from requests import Response


class Edition(NamedTuple):
    """Two answers may be joined only if they agree in all of these."""

    validator: str  # for If-Range
    size: int | None
    name: str  # a digest of the name that redirects led to


def edition_of(response: Response, size: int | None) -> Edition | None:
    """None where the answer cannot be resumed (RFC 9110, sections 8.8.2.2 and 13.1.5)."""
    headers = response.headers
    validator = headers.get("ETag")
    if validator is None:
        with suppress(KeyError, ValueError, TypeError):
            sent, changed = (parsedate_to_datetime(headers[k]) for k in ("Date", "Last-Modified"))
            # A file could change twice within the second of its date.
            validator = headers["Last-Modified"] if sent > changed else None
    if not validator or validator.startswith("W/") or is_encoded(response):
        return None
    return Edition(validator, size, _digest(file_name(response.url)))


def is_encoded(response: Response) -> bool:
    """Then lengths and ranges count the encoded bytes, and the decoded ones are saved."""
    return response.headers.get("Content-Encoding", "").lower() not in ("", "identity")


def file_name(url: str) -> str:
    return urlsplit(url).path.rpartition("/")[2]


class PartialFile:
    """Kept beside its destination between runs, with a note that holds no part of the URL."""

    def __init__(self, url: str, destination: Path) -> None:
        self.path = destination.with_name(f".{destination.name}.part")
        self._note = destination.with_name(f".{destination.name}.part.json")
        self._source = _digest(url)
        self.edition: Edition | None = None
        with suppress(OSError, ValueError, TypeError, KeyError):
            self.edition = Edition(*json.loads(self._note.read_bytes())[self._source])

    def kept_bytes(self) -> int:
        """Those that need not come again."""
        return self.path.stat().st_size if self.edition and self.path.exists() else 0

    def start(self, edition: Edition | None) -> None:
        """The old bytes go first, so that a kill never leaves them under the new note."""
        self.discard()
        self.edition = edition
        if edition:
            self._note.write_text(json.dumps({self._source: edition}))

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._note.unlink(missing_ok=True)
        self.edition = None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
