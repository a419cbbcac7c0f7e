HAS_ZONES = study.has_flows or study.inputs.zones
# The files of each stage, in the order of the flow: `hpmp audit --rerun` names the first to differ.
STAGES = {
    "network": [rules.network.output.roads],
    "candidates": [*rules.publish_stations.output, rules.candidates.output.sites],
    "zones": [rules.zones.output.zones] if HAS_ZONES else [],
    **SOURCE_STAGES,
    "demand": [rules.demand.output.table],
    **{f"plan {plan}": plan_results(plan) for plan in PLANS},
    "rollout": list(rules.rollout.output) if HAS_ROUTE_COVER else [],
    "gaps": list(rules.gaps.output),
    "simulation": [rules.metrics.output.coverage, rules.metrics.output.usage],
    "metrics": [rules.metrics.output.metrics],
    "sizing": list(rules.sizing.output),
    "comparison": list(rules.comparison.output) if BASELINES else [],
    "outages": list(rules.outages.output) if CHOSEN_PLANS else [],
    **{f"schedule {plan}": schedule_results(plan) for plan in study.scheduled_plans},
    "schedule": list(rules.schedule_totals.output) if study.scheduled_plans else [],
    "phases": list(rules.phases.output) if study.phases else [],
    "safety": [rules.safety.output.table] if SWEPT_MODELS else [],
    "scenarios": list(rules.scenarios.output) if study.scenarios else [],
}
TALLIES = [
    rules.network.output.tally,
    rules.candidates.output.tally,
    *([rules.zones.output.tally] if HAS_ZONES else []),
    *SOURCE_TALLIES,
    *dict.fromkeys(plan_file(plan, fit).with_suffix(".json") for plan in PLANS for fit in FITS),
]
RENDERINGS = [*rules.html_report.output, *rules.figures.output, *SOURCE_FIGURES]
RENDERINGS += [rules.safety.output.png, rules.safety.output.pdf] if SWEPT_MODELS else []


rule record:
    """Digest the inputs and results, and note the software and every count."""
    input:
        files=lambda wildcards: [path for paths in wanted_stages().values() for path in paths],
        tallies=in_study(TALLIES),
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
        stages=lambda wildcards: wanted_stages(),
        renderings=lambda wildcards: [Path(path).relative_to(OUT).as_posix() for path in RENDERINGS],
        source=lambda wildcards: source_digest(ROOT),
        config=lambda wildcards: public_config(study),
        synthetic=SYNTHETIC,
        inputs=lambda wildcards: sources.describe(),
    script:
        "../scripts/record.py"


rule manifest:
    """Seal the study: the record, and the digests of the report and the figures."""
    input:
        record=rules.record.output[0],
        renderings=RENDERINGS,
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
