# The files of each stage, in the order of the flow: `hpmp audit --rerun` names the first to differ.
STAGES = {
    "network": [rules.network.output.roads],
    "candidates": [rules.candidates.output.stations, rules.candidates.output.sites],
    "clean": [rules.clean.output.fleet, rules.clean.output.drivers],
    "fill": [rules.routes.output.routes, rules.routes.output.table],
    "off road": list(rules.off_road.output),
    # Once asked for, it is kept as fresh as the rest.
    "trajectories": [path for path in rules.trajectories.output if Path(path).exists()],
    "demand": [rules.demand.output.table],
    **{f"plan {plan}": plan_results(plan) for plan in PLANS},
    "rollout": list(rules.rollout.output) if HAS_ROUTE_COVER else [],
    "gaps": list(rules.gaps.output),
    "simulation": [rules.metrics.output.coverage, rules.metrics.output.usage],
    "metrics": [rules.metrics.output.metrics],
    "sizing": list(rules.sizing.output),
    "comparison": list(rules.comparison.output) if BASELINES else [],
}
TALLIES = [
    rules.network.output.tally,
    rules.candidates.output.tally,
    *([rules.synthetic_fleet.output.tally] if study.inputs.records is None else []),
    rules.clean.output.tally,
    rules.routes.output.tally,
    *dict.fromkeys(plan_file(plan, fit).with_suffix(".json") for plan in PLANS for fit in FITS),
]


rule record:
    """Digest the inputs and results, and note the software and every count."""
    input:
        files=[path for paths in STAGES.values() for path in paths],
        tallies=TALLIES,
        made_inputs=sources.made_files(*sources.keys),
    output:
        WORK / "record.json",
    log:
        LOGS / "record.log",
    benchmark:
        BENCHMARKS / "record.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("record"),
        stages=lambda wildcards: {stage: list(map(str, paths)) for stage, paths in STAGES.items()},
        config=lambda wildcards: public_config(study),
        synthetic=SYNTHETIC,
        inputs=lambda wildcards: sources.describe(),
    script:
        "../scripts/record.py"


rule manifest:
    """Seal the study: the record, and the digests of the report and the figures."""
    input:
        record=rules.record.output[0],
        renderings=[*rules.html_report.output, *rules.figures.output, *rules.route_figure.output],
    output:
        report(
            OUT / "manifest.json",
            caption="../report/manifest.rst",
            category="Audit",
            labels={"result": "Manifest"},
        ),
    log:
        LOGS / "manifest.log",
    benchmark:
        BENCHMARKS / "manifest.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("manifest"),
    script:
        "../scripts/manifest.py"
