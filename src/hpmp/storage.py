"""Files that are either whole or absent, and arrays that a job maps instead of reading."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Bundle = TypeVar("Bundle", bound=tuple)
PathLike = str | os.PathLike[str]

_ALIGNMENT = 64


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block finishes."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".partial.{target.name}")
    scratch.unlink(missing_ok=True)
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: PathLike, content: Any) -> None:
    with atomic(path) as scratch:
        text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False)
        scratch.write_text(text + "\n", "utf-8")


def read_json(path: PathLike) -> Any:
    return json.loads(Path(path).read_text("utf-8"))


def save_arrays(path: PathLike, bundle: Any) -> None:
    """Store a named tuple of arrays, or of such tuples: a line of JSON, then the raw arrays."""
    arrays = dict(_flattened(bundle, ""))
    header = json.dumps({name: [a.dtype.str, a.shape] for name, a in arrays.items()})
    with atomic(path) as scratch, scratch.open("wb") as file:
        file.write(header.encode() + b"\n")
        for array in arrays.values():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)


def load_arrays(path: PathLike, kind: type[Bundle], mapped: bool = True) -> Bundle:
    """Map a stored tuple. Jobs on one node share its pages, and touch only those they need.

    A map holds its file open, so a job that gathers thousands of files reads them instead.
    """
    with Path(path).open("rb") as file:
        header, position = json.loads(file.readline()), file.tell()
    # Copy-on-write, because numba would compile every kernel again for read-only arrays.
    content = np.asarray(np.memmap(path, mode="c")) if mapped else np.fromfile(path, np.uint8)
    arrays = {}
    for name, (dtype, shape) in header.items():
        position += -position % _ALIGNMENT
        size = math.prod(shape) * np.dtype(dtype).itemsize
        arrays[name] = content[position : position + size].view(dtype).reshape(shape)
        position += size
    return _nested(kind, arrays, "")


def _flattened(bundle: Any, prefix: str) -> Iterator[tuple[str, np.ndarray]]:
    for name, member in bundle._asdict().items():
        if isinstance(member, tuple):
            yield from _flattened(member, f"{prefix}{name}.")
        else:
            yield prefix + name, member


def _nested(kind: Any, arrays: Mapping[str, np.ndarray], prefix: str) -> Any:
    return kind(
        *(
            _nested(member, arrays, f"{prefix}{name}.")
            if hasattr(member, "_fields")
            else arrays[prefix + name]
            for name, member in kind.__annotations__.items()
        )
    )
