"""The manifest: what went into a study, and a digest of everything that came out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hpmp.audit.digests import content_digest, file_digest
from hpmp.errors import InputError
from hpmp.storage import read_json, write_json

FORMAT_VERSION = 1
WORK = "work"

# Results that a study has under some settings only.
OPTIONAL_RESULTS = ["plans/*", "solves/*", "rollout.csv", "comparison.csv"]

_REQUIRED = {"config": dict, "inputs": list, "results": dict, "renderings": dict, "stages": dict}


def describe_study(
    folder: Path,
    config: Mapping[str, Any],
    inputs: Sequence[Mapping[str, Any]],
    stages: Mapping[str, Sequence[Path]],
    tallies: Sequence[Path],
) -> dict[str, Any]:
    """The manifest without its software and renderings. `stages` are in the order of the flow."""
    digests = {
        stage: {path.relative_to(folder).as_posix(): content_digest(path) for path in sorted(paths)}
        for stage, paths in stages.items()
        if paths
    }
    results = {name: digest for files in digests.values() for name, digest in files.items()}
    steps = {path.stem: read_json(path) for path in tallies if path.parent.name != "plans"}
    return {
        "format_version": FORMAT_VERSION,
        "name": config["name"],
        "config": config,
        "seeds": {key: config[key]["seed"] for key in ("synthetic", "evaluation")},
        "working_directory": str(Path.cwd()),
        "inputs": [
            {**entry, "sha256": entry["sha256"] or file_digest(folder / entry["path"])}
            for entry in inputs
        ],
        "counts": {step: tally["counts"] for step, tally in steps.items()},
        "notes": {step: tally["notes"] for step, tally in steps.items() if tally["notes"]},
        "solves": {
            path.stem: read_json(path)["counts"] for path in tallies if path.parent.name == "plans"
        },
        "results": {
            name: results[name] for name in sorted(results) if not name.startswith(f"{WORK}/")
        },
        "stages": digests,
    }


def unlisted_results(folder: Path, manifest: Mapping[str, Any]) -> list[str]:
    """Files that look like results of this study and are not."""
    paths = (path for pattern in OPTIONAL_RESULTS for path in sorted(folder.glob(pattern)))
    names = (path.relative_to(folder).as_posix() for path in paths if path.name[0] != ".")
    return [name for name in names if name not in manifest["results"]]


def seal(folder: Path, record: Mapping[str, Any], renderings: Sequence[Path]) -> None:
    """Write the manifest. Results of earlier settings move aside, so none is taken as current."""
    for name in unlisted_results(folder, record):
        (folder / "superseded" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).replace(folder / "superseded" / name)
    digests = {path.relative_to(folder).as_posix(): content_digest(path) for path in renderings}
    write_json(folder / "manifest.json", {**record, "renderings": digests})


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    try:
        manifest = read_json(path)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name the folder of a finished study, such as results/demo"
        ) from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON ({error}). Copy it again") from None
    version = manifest.get("format_version") if isinstance(manifest, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format {version}, and this hpmp reads up to {FORMAT_VERSION}. Upgrade it"
        )
    for key, kind in ({"format_version": int} | _REQUIRED).items():
        if version is None or not isinstance(manifest.get(key), kind):
            raise InputError(f"{path}: lacks a valid {key!r}. Copy it again from the study")
    return manifest
