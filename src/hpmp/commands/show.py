"""`hpmp show`: the result table."""

from pathlib import Path

from hpmp.audit.manifest import read_manifest
from hpmp.report.results import load_results
from hpmp.report.terminal import terminal_text


def main(folder: Path) -> int:
    print(terminal_text(load_results(folder, read_manifest(folder))))
    return 0
