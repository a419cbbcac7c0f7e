"""Open a file by what its first bytes say it is, since suffixes lie."""

import re
import zipfile
from pathlib import Path

from hpmp.errors import InputError
from hpmp.inputs import limits
from hpmp.inputs.formats.source import Request, Source
from hpmp.inputs.formats.text import marked_encoding, open_unpacked

ACCEPTED = "give CSV, Parquet, xlsx, GeoJSON, GeoPackage, a shapefile or GPX"
FOREIGN = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!")
BINARY_SUFFIXES = (".parquet", ".xlsx", ".gpkg", ".shp", ".pbf")


def open_source(path: Path, request: Request) -> Source:
    """Each format's libraries are imported only when a file needs them."""
    size = path.stat().st_size
    if size == 0:
        raise InputError("is empty: export it again")
    if size > limits.MAX_FILE_BYTES:
        raise InputError(limits.too_large(limits.MAX_FILE_BYTES))
    with path.open("rb") as file:
        head = file.read(16)
    if head.startswith(b"PAR1"):
        from hpmp.inputs.formats.parquet import open_parquet

        return open_parquet(path, request)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from hpmp.inputs.formats.workbook import open_workbook

        _check_document(size if head[0] == 0xD0 else _unpacked_workbook_bytes(path))
        return open_workbook(path, request)
    if head.startswith(b"SQLite format 3"):
        from hpmp.inputs.formats.layers import open_geopackage

        return open_geopackage(path, request)
    if head.startswith(b"\x00\x00\x27\x0a"):
        from hpmp.inputs.formats.layers import open_shapefile

        return open_shapefile(path, request)
    if b"OSMHeader" in head:
        from hpmp.inputs.formats.osm_fuel import open_osm

        return open_osm(path, request)
    return _open_text(path, request, size)


def _open_text(path: Path, request: Request, size: int) -> Source:
    with open_unpacked(path) as file:
        head = file.read(4096)
    text = head.decode(marked_encoding(head[:512]) or "latin-1", "ignore").lstrip()
    if head.startswith(FOREIGN) or "\0" in text:
        raise InputError(f"holds binary data in no known format: unpack it, or {ACCEPTED}")
    if text.startswith("version https://git-lfs"):
        raise InputError("is a Git LFS pointer, not the data: run `git lfs pull`")
    if re.match(r'\{\s*["}]|\[\s*[\[{\]]', text):
        from hpmp.inputs.formats.json_rows import open_json

        _check_document(size)
        return open_json(path, request)
    if re.match(r"<[?!]|<\w+[\s>:]", text) and re.search(r"(?i)<(\?xml|html|(\w+:)?gpx|kml)", text):
        from hpmp.inputs.formats.gpx import open_gpx

        if not re.search(r"<(\w+:)?gpx", text):
            raise InputError(f"is a web page, or XML other than GPX: {ACCEPTED}")
        _check_document(size)
        return open_gpx(path, request)
    from hpmp.inputs.formats.delimited import open_delimited

    source = open_delimited(path, request)
    if path.suffix.lower() in BINARY_SUFFIXES and not request.score(source.header):
        raise InputError(f"is not a {path.suffix.lower()} file, whatever its name: export it again")
    if path.suffix.lower().endswith("json") and "{" in text and request.score(source.header) < 100:
        raise InputError("has other text before the JSON: remove it")
    return source


def _check_document(size: int) -> None:
    if size > limits.MAX_DOCUMENT_BYTES:
        raise InputError(limits.too_large(limits.MAX_DOCUMENT_BYTES))


def _unpacked_workbook_bytes(path: Path) -> int:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
    except zipfile.BadZipFile:
        raise InputError("the workbook or zip is cut short or damaged: copy it again") from None
    if not any(name.startswith("xl/") or name == "content.xml" for name in members):
        raise InputError("is a zip archive, not a workbook: unpack it and give its files")
    return sum(members.values())
