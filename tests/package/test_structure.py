import ast
import subprocess
import sys

from hpmp.sources import PACKAGE, imported_names
from tests.support.project import ROOT

SOURCES = sorted(PACKAGE.rglob("*.py"))
FLOW = ["inputs", "roads", "trajectories", "synthetic", "siting", "simulation", "report"]


def test_imports_follow_the_flow_of_data():
    for source in SOURCES:
        stage = source.relative_to(PACKAGE).parts[0]
        names = imported_names(source)
        assert not [name for name in names if name.split(".")[0] == "snakemake"], source
        if stage in FLOW:
            later = {*FLOW[FLOW.index(stage) + 1 :], "pipeline", "audit", "commands", "api"}
            assert not {f"hpmp.{each}" for each in later} & {
                ".".join(n.split(".")[:2]) for n in names
            }, source


def test_the_digests_see_every_import():
    for source in [*SOURCES, *(ROOT / "workflow/scripts").glob("*.py")]:
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= imported_names(source), source
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, source
                assert {f"{node.module}.{alias.name}" for alias in node.names} <= imported_names(
                    source
                )


def test_help_and_version_import_nothing_heavy():
    for flag in ("--help", "--version"):
        command = [sys.executable, "-X", "importtime", "-m", "hpmp", flag]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert "hpmp" in done.stdout
        assert not [
            name for name in ("numpy", "polars", "snakemake", "pydantic") if name in done.stderr
        ]
