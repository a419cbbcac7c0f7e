from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


configfile: str(Path(workflow.basedir, "config", "config.yaml"))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/files.smk"


rule all:
    default_target: True
    input:
        OUT / "manifest.json",
    localrule: True


include: "workflow/rules/sources.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/places.smk"


if study.inputs.counts:

    include: "workflow/rules/counts.smk"


include: f"workflow/rules/{'flows' if study.has_flows else 'trajectories'}.smk"
include: "workflow/rules/trips.smk"
include: "workflow/rules/cell_models.smk"
include: "workflow/rules/whole_models.smk"
include: "workflow/rules/route_cover.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/schedule.smk"
include: "workflow/rules/safety.smk"


if study.phases:

    include: "workflow/rules/phases.smk"


if study.scenarios:

    include: "workflow/rules/scenarios.smk"


include: "workflow/rules/report.smk"
include: "workflow/rules/audit.smk"


compare_params_by_name()


onstart:
    start_scripts_warm(PythonScript, rules_to_run())
    job_errors()
    tell_progress(workflow, logger, OUT)


onerror:
    for message in job_errors():
        print(f"hpmp: {message}", file=sys.stderr)
