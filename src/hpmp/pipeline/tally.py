"""What a stage counted, for its log and the manifest."""

from collections.abc import Mapping, Sequence
from typing import Any

from hpmp.pipeline.job import log
from hpmp.storage import PathLike, write_json


def write_tally(path: PathLike, counts: Mapping[str, Any], notes: Sequence[str] = ()) -> None:
    for note in notes:
        log.info("%s", note)
    log.info("%s", ", ".join(f"{name} {count}" for name, count in counts.items()))
    write_json(path, {"counts": dict(counts), "notes": list(notes)})
