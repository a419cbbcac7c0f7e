rule ceiling:
    """Build every candidate."""
    input:
        sites=rules.candidates.output.sites,
    output:
        plan=WORK / "plans/ceiling.all.parquet",
        tally=WORK / "plans/ceiling.all.json",
    log:
        LOGS / "ceiling.log",
    benchmark:
        BENCHMARKS / "ceiling.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("ceiling"),
    script:
        "../scripts/ceiling.py"


rule own_plan:
    """Read a plan of the user's."""
    input:
        roads=rules.network.output.roads,
        sites=rules.candidates.output.sites,
        made=lambda wildcards: sources.made_files(f"inputs.plans.{wildcards.plan}"),
    output:
        plan=WORK / "plans/{plan}.all.parquet",
        tally=WORK / "plans/{plan}.all.json",
    log:
        LOGS / "own_plan/{plan}.log",
    benchmark:
        BENCHMARKS / "own_plan/{plan}.tsv"
    wildcard_constraints:
        plan="|".join(map(re.escape, study.inputs.plans)) or "(?!)",
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("own_plan"),
        files=files_of("inputs.plans.{plan}"),
        reading=study.reading.plans.model_dump(),
        unit_cost=study.candidates.unit_cost,
    script:
        "../scripts/own_plan.py"


rule publish_plan:
    """Write a plan for spreadsheets and for GIS."""
    input:
        plan=WORK / "plans/{plan}.all.parquet",
    output:
        table=report(
            OUT / "plans/{plan}.csv",
            caption="../report/plan.rst",
            category="Plans",
            labels={"result": "{plan}"},
        ),
        layer=OUT / "plans/{plan}.geojson",
    log:
        LOGS / "publish_plan/{plan}.log",
    benchmark:
        BENCHMARKS / "publish_plan/{plan}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("publish_plan"),
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/publish_plan.py"
