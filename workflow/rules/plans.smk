rule ceiling:
    """Build every candidate."""
    input:
        sites=SITES,
    output:
        plan=OWN / "work/plans/ceiling.all.parquet",
        tally=OWN / "work/plans/ceiling.all.json",
    log:
        OWN / "logs/ceiling.log",
    benchmark:
        OWN / "benchmarks/ceiling.tsv"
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
        roads=ROADS,
        sites=SITES,
        made=made_files("inputs.plans.{plan}"),
    output:
        plan=OWN / "work/plans/{plan}.all.parquet",
        tally=OWN / "work/plans/{plan}.all.json",
    log:
        OWN / "logs/own_plan/{plan}.log",
    benchmark:
        OWN / "benchmarks/own_plan/{plan}.tsv"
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
        reading=setting("reading.plans"),
        unit_cost=setting("candidates.unit_cost"),
    script:
        "../scripts/own_plan.py"


rule publish_plan:
    """Write a plan for spreadsheets and for GIS."""
    input:
        **PLACES,
        roads=ROADS,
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
        basis=BASIS,
    script:
        "../scripts/publish_plan.py"
