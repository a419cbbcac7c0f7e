"""Compute a study again from its manifest, and find the first stage that differs."""

import json
import os
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hpmp.audit.earlier import as_it_ran, earlier_digests
from hpmp.audit.manifest import WORK
from hpmp.inputs.files import SHAPEFILE_PARTS
from hpmp.pipeline.launch import snakemake_command
from hpmp.storage import read_json

RECORD = "work/record.json"  # the manifest, before the report is drawn


def rerun(
    manifest: Mapping[str, Any], input_paths: Mapping[str, Path], scratch: Path, cores: str
) -> list[str]:
    """What differs, the first stage first; nothing if the study reproduces."""
    config = _config_on_links(manifest, input_paths, scratch)
    (scratch / "study.json").write_text(json.dumps(config))
    folder = Path("results", config["name"])
    targets = [folder / name for name in {"trajectories.parquet"} & manifest["results"].keys()]
    for target in [*targets, folder / RECORD]:
        command = snakemake_command(["--cores", cores, "--configfile", "study.json"], [str(target)])
        run = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        if run.returncode:
            return ["the rerun failed:", *run.stderr.splitlines()[-20:]]
    return _differences(manifest, scratch / folder)


def _config_on_links(
    manifest: Mapping[str, Any], input_paths: Mapping[str, Path], scratch: Path
) -> dict[str, Any]:
    """The config, reading exactly the manifest's files under their own names.

    A download is read from the study's copy, as the service may have changed since.
    """
    config = as_it_ran(manifest["config"])
    names: dict[str, list[str]] = {}
    for entry in manifest["inputs"]:
        if entry["origin"] != "synthetic":
            names.setdefault(entry["key"], []).append(entry["path"])
    for key, paths in names.items():
        whole = [
            Path(os.path.normpath(Path(manifest["working_directory"], path))) for path in paths
        ]
        root = os.path.commonpath([path.parent for path in whole])
        links = [Path("inputs", key, path.relative_to(root)) for path in whole]
        for link, path in zip(links, paths, strict=True):
            (scratch / link).parent.mkdir(parents=True, exist_ok=True)
            (scratch / link).symlink_to(input_paths[path].resolve())
        data = [link for link in links if link.suffix.lower() not in SHAPEFILE_PARTS]
        *parents, name = key.split(".", 2)
        section = config
        for parent in parents:
            section = section[parent]
        section[name] = str(data[0] if len(data) == 1 else Path("inputs", key))
    return config


def _differences(stored: Mapping[str, Any], folder: Path) -> list[str]:
    fresh = read_json(folder / RECORD)
    lines: list[str] = []
    # Intermediate files have no stable format, so only the same code can be held to them.
    is_same_code = stored["code"]["source_sha256"] == fresh["code"]["source_sha256"]
    earlier = {} if is_same_code else earlier_digests(folder)
    for stage, files in stored["stages"].items():
        made = fresh["stages"].get(stage, {})
        # The audit checks files against `results`, so those are the digests to reproduce.
        names = [
            name
            for name in files
            if (is_same_code or not name.startswith(f"{WORK}/"))
            and stored["results"].get(name, files[name])
            not in (made.get(name), earlier.get(name, ""))
        ]
        if names:
            lead = "also differs" if lines else "first stage that differs"
            lines.append(f"{lead}: {stage} ({', '.join(names)})")
    for part in ("counts", "solves"):
        for step, counts in stored[part].items():
            made = fresh[part].get(step, {})
            if any(made.get(name) != count for name, count in counts.items()):
                lines.append(f"the manifest's {part} differ: {step}")
    if lines:
        then, now = _versions(stored), _versions(fresh)
        changed = [
            f"{key} {then[key]} -> {now.get(key)}" for key in then if then[key] != now.get(key)
        ]
        lines.append(f"software that changed since: {', '.join(changed) or 'none'}")
    return lines


def _versions(manifest: Mapping[str, Any]) -> dict[str, str]:
    own = {"hpmp source": manifest["code"]["source_sha256"][:12], "python": manifest["python"]}
    return own | {"platform": manifest["platform"]} | manifest["packages"]
