from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


configfile: str(Path(workflow.basedir, "config", "config.yaml"))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        OUT / "manifest.json",
    localrule: True


include: "workflow/rules/sources.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/trajectories.smk"
include: "workflow/rules/cell_models.smk"
include: "workflow/rules/greedy.smk"
include: "workflow/rules/route_cover.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/audit.smk"


onstart:
    take_errors(LOGS)


onerror:
    for message in take_errors(LOGS):
        print(f"hpmp: {message}", file=sys.stderr)
