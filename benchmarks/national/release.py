"""An earlier commit, installed beside this one to be measured against."""

import compileall
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from hpmp.pipeline.launch import workflow_root


class Tree(NamedTuple):
    root: Path
    python: str


OURS = Tree(workflow_root(), sys.executable)


def installed(commit: str, work: Path) -> Tree:
    """With its own pins. Both trees get bytecode, as an installed package has."""
    root = work / commit
    if not root.exists():
        archive = subprocess.check_output(
            ["git", "archive", f"--prefix={commit}/", commit], cwd=OURS.root
        )
        subprocess.run(["tar", "--extract"], input=archive, cwd=work, check=True)
    subprocess.run(
        ["make", "install", f"PYTHON={sys.executable}"], cwd=root, check=True, capture_output=True
    )
    for tree in (root, OURS.root):
        compileall.compile_dir(tree / "src", quiet=1)
    return Tree(root, str(root / ".venv/bin/python"))
