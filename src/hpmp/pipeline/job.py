"""The log of a Snakemake job, and how its failure reaches the terminal."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hpmp.errors import InputError

QUIET_SECONDS = 10  # a job that runs longer shows its progress on the terminal too

log = logging.getLogger("hpmp")


@contextmanager
def job_log(snakemake: Any) -> Iterator[None]:
    """Log to the job's file. An InputError ends the job with one line and no traceback."""
    path, started = Path(snakemake.log[0]), time.monotonic()
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda _: time.monotonic() - started > QUIET_SECONDS)
    handlers: list[logging.Handler] = [logging.FileHandler(path, "w", "utf-8"), terminal]
    layout = f"%(asctime)s {snakemake.rule}: %(message)s"
    logging.basicConfig(format=layout, datefmt="%H:%M:%S", handlers=handlers)
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    log.info("started with %d threads", snakemake.threads)
    path.with_suffix(".error").unlink(missing_ok=True)
    try:
        yield
    except InputError as error:
        log.error("%s", error)
        path.with_suffix(".error").write_text(f"{error}\n", "utf-8")
        sys.exit(1)
    except Exception:
        log.exception("failed")
        raise
    log.info("finished in %.1f s", time.monotonic() - started)


def take_errors(logs: Path) -> list[str]:
    """The messages that failed jobs left, each once. The files are removed; the logs keep them."""
    messages = []
    for path in sorted(logs.rglob("*.error")):
        messages.append(path.read_text("utf-8").strip())
        path.unlink()
    return list(dict.fromkeys(messages))
