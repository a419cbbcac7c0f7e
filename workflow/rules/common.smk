# The checked study, its folders, and the functions that rules share.

import hashlib
import json
import re
import shlex
import sys

# Snakemake itself limits BLAS and OpenMP to the job's threads.
JOB_SETUP = (
    "set -euo pipefail; export POLARS_MAX_THREADS=$OMP_NUM_THREADS "
    "NUMBA_NUM_THREADS=$OMP_NUM_THREADS RAYON_NUM_THREADS=$OMP_NUM_THREADS; "
)
ROOT = Path(workflow.basedir)
if (ROOT / "src").is_dir():  # a checkout runs its own library, whatever is installed
    sys.path.insert(0, str(ROOT / "src"))
    JOB_SETUP += (
        f"export PYTHONPATH={shlex.quote(str(ROOT / 'src'))}${{PYTHONPATH:+:$PYTHONPATH}}; "
    )

from hpmp.config.loading import validate
from hpmp.config.study import NAME_PATTERN
from hpmp.errors import InputError
from hpmp.pipeline.code_digest import code_digest
from hpmp.pipeline.job import take_errors
from hpmp.pipeline.resources import resources_for, threads_for
from hpmp.pipeline.study_inputs import StudyInputs, public_config
from hpmp.sources import PACKAGE

try:
    study = validate(config, ", ".join(map(str, workflow.overwrite_configfiles)) or "config")
    sources = StudyInputs(study)
except InputError as error:
    sys.exit(f"hpmp: {error}")

OUT = sources.folder
WORK, LOGS, BENCHMARKS = OUT / "work", OUT / "logs", OUT / "benchmarks"
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
SYNTHETIC = study.synthetic_inputs
# The share of the roads, and the seed, where a synthetic fleet drives roads that the map lacks.
UNMAPPED = (
    (study.synthetic.unmapped_share, study.synthetic.seed)
    if study.synthetic.unmapped_share and study.inputs.records is None
    else None
)
WHOLE_ROADS = WORK / ("whole_roads.arrays" if UNMAPPED else "roads.arrays")

# A model is fitted to all drivers and, for validation, to the training drivers alone.
FITS = ["all", "training"] if study.evaluation.holdout else ["all"]
GIVEN_PLANS = [*study.inputs.plans, "ceiling"]
PLANS = [*study.models, *GIVEN_PLANS]
DETOURS = [repr(km).removesuffix(".0") for km in study.simulation.detours_km]
HAS_ROUTE_COVER = "route_cover" in study.models
BASELINES = [plan for plan in PLANS if HAS_ROUTE_COVER and plan not in ("route_cover", "ceiling")]

shell.prefix(JOB_SETUP.replace("{", "{{").replace("}", "}}"))


wildcard_constraints:
    plan=NAME_PATTERN,
    fit="all|training",
    first=r"\d+",
    end=r"\d+",


def code(script, *assets):
    """Snakemake misses edits to the library and package upgrades; this param does not."""
    return lambda wildcards: code_digest(ROOT / "workflow" / "scripts" / f"{script}.py", *assets)


def settings_digest(script, *params):
    """Names a folder of batches after what made them.

    Snakemake looks for interrupted jobs before it expands checkpoints, so it would take a batch
    that outlived a killed run as current under any later params.
    """
    return hashlib.sha256(repr((code(script)(None), params)).encode()).hexdigest()[:8]


def files_of(key):
    """A param with the files to read and a digest of the user's own, which are not rule inputs.

    Snakemake would go by their dates, and read a brace in a name as a wildcard.
    """

    def files(wildcards):
        name = key.format(**wildcards)
        return {"paths": list(map(str, sources.files(name))), "digest": sources.fingerprint(name)}

    return files


def plan_file(plan, fit):
    return WORK / "plans" / f"{plan}.{'all' if plan in GIVEN_PLANS else fit}.parquet"


def split_if_training(wildcards):
    return WORK / "split.arrays" if wildcards.fit == "training" else []


def batches(pattern, tally, unit, size, **wildcards):
    """A batch is named after its range, so that one from another setting is never gathered."""
    count = json.loads(Path(tally).read_text())["counts"][unit]
    bounds = [(first, min(first + size, count)) for first in range(0, count, size)]
    return [str(pattern).format(first=first, end=end, **wildcards) for first, end in bounds]


def route_batches(wildcards):
    tally = checkpoints.clean.get().output.tally
    return batches(rules.fill.output.routes, tally, "drivers", study.fanout.drivers_per_job)


def cell_batches(wildcards):
    tally = checkpoints.cells.get(**wildcards).output.tally
    pattern = getattr(rules, f"solve_{wildcards.model}").output[0]
    return batches(pattern, tally, "cells", study.fanout.cells_per_job, fit=wildcards.fit)


def plan_results(plan):
    solves = expand(rules.join_cells.output.solves, model=plan, fit=FITS)
    return (solves if plan in ("hpmp", "scp") else []) + expand(
        rules.publish_plan.output, plan=plan
    )
