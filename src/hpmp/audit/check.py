"""Compare a study's files with its manifest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hpmp.audit.digests import content_digest, file_digest
from hpmp.audit.manifest import unlisted_results


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    inputs_not_found: list[str] = field(default_factory=list)
    input_paths: dict[str, Path] = field(default_factory=dict)  # by their names in the manifest
    files_checked: int = 0


def check_files(folder: Path, manifest: Mapping[str, Any], search: Sequence[Path] = ()) -> Findings:
    findings = Findings()
    for entry in manifest["inputs"]:
        path = _find_input(entry, folder, Path(manifest["working_directory"]), search)
        if path is None:
            findings.inputs_not_found.append(f"{entry['path']} ({entry['key']})")
            continue
        findings.input_paths[entry["path"]] = path
        findings.files_checked += 1
        if file_digest(path) != entry["sha256"]:
            findings.faults.append(f"input differs: {path} ({entry['key']})")
    for name, digest in (manifest["results"] | manifest["renderings"]).items():
        findings.files_checked += 1
        if not (folder / name).is_file():
            findings.faults.append(f"result missing: {name}")
        elif _digest_if_readable(folder / name) != digest:
            findings.faults.append(f"result differs: {name}")
    findings.faults += [
        f"result not in the manifest: {name}" for name in unlisted_results(folder, manifest)
    ]
    return findings


def _find_input(
    entry: Mapping[str, Any], folder: Path, working_directory: Path, search: Sequence[Path]
) -> Path | None:
    """The first place that has the file decides: a good copy elsewhere must not hide a bad one."""
    path = Path(entry["path"])
    if entry["origin"] != "file":
        places = [folder / path]
    else:
        tails = [Path(*path.parts[cut:]) for cut in range(path.is_absolute(), len(path.parts))]
        places = [root / tail for root in search for tail in tails]
        places += [
            root / path for root in (folder.resolve().parent.parent, Path(), working_directory)
        ]
    return next((place for place in places if place.is_file()), None)


def _digest_if_readable(path: Path) -> str | None:
    try:
        return content_digest(path)
    except Exception:  # a damaged Parquet file fails in many ways, and each means it differs
        return None
