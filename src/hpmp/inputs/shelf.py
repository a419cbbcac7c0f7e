"""Tables that wait their turn, on disk if there are several."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl


class Shelf:
    """The newest table stays in memory, and so does every one if there is no `folder`."""

    def __init__(self, folder: Path | None, tables: Iterable[pl.DataFrame] = ()) -> None:
        self._folder = folder
        self._tables: list[pl.DataFrame | Path] = []
        for table in tables:
            self.add(table)

    def __len__(self) -> int:
        return len(self._tables)

    def add(self, table: pl.DataFrame) -> None:
        self.put_away()
        self._tables.append(table)

    def put_away(self) -> None:
        if self._folder and self._tables and isinstance(table := self._tables[-1], pl.DataFrame):
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
                table.write_ipc(file.file)
            self._tables[-1] = Path(file.name)

    def scan(self) -> pl.LazyFrame:
        return pl.concat(
            pl.scan_ipc(table, glob=False) if isinstance(table, Path) else table.lazy()
            for table in self._tables
        )

    def emptied(self) -> Iterator[pl.DataFrame]:
        """Each table in turn, which then takes no more room."""
        while self._tables:
            yield _taken(self._tables.pop(0))


def _taken(table: pl.DataFrame | Path) -> pl.DataFrame:
    if isinstance(table, pl.DataFrame):
        return table
    content = table.read_bytes()
    table.unlink()
    return pl.read_ipc(content)
