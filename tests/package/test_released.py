"""What a release stored must open in every later one. The folders hold part of a synthetic study.

They are never edited: a new format gets a new folder.
"""

from pathlib import Path

import pytest

from hpmp.audit.check import check_files
from hpmp.audit.manifest import read_manifest
from hpmp.cli import main
from hpmp.config.loading import load_study, validate

pytestmark = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).with_name("released").iterdir())
)


def test_its_configs_are_valid(folder):
    assert validate(read_manifest(folder)["config"]) == load_study([folder / "config.yaml"])


def test_its_results_match_their_digests(folder):
    faults = check_files(folder, read_manifest(folder)).faults
    assert all(fault.startswith("result missing") for fault in faults)
    assert not [fault for fault in faults if fault.endswith(("metrics.csv", "route_cover.csv"))]


def test_its_table_prints(folder, capsys):
    assert main(["show", str(folder)]) == 0
    assert "route_cover" in capsys.readouterr().out
