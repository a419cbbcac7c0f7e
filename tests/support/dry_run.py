"""Dry runs forked from a process that has Snakemake loaded, which halves their cost."""

import multiprocessing
import os
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["snakemake.cli", "snakemake.api", "nbformat", "pydantic"])


def _snakemake(folder, arguments, output):
    from snakemake.cli import main

    os.chdir(folder)
    with Path(output).open("w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
        main([*arguments, "--dry-run"])


def dry_run(folder, arguments):
    with tempfile.NamedTemporaryFile("r") as output:
        process = _CONTEXT.Process(target=_snakemake, args=(folder, arguments, output.name))
        process.start()
        process.join()
        text = output.read()
    assert process.exitcode == 0, text[-4000:]
    return text
