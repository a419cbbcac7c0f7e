rule schedule:
    """Put a plan's trucks on one clock, and size its sites against their waits."""
    input:
        roads=ROADS,
        trips=TRIPS,
        labels=TRIP_LABELS,
        sites=SITES,
        plan=whole_plan,
    output:
        rows=OWN / "schedules/{plan}.parquet",
        trucks=OWN / "trucks/{plan}.parquet",
        stranded=OWN / "stranded/{plan}.csv",
        sites=OWN / "work/schedules/{plan}.sites.parquet",
        load=OWN / "work/schedules/{plan}.load.parquet",
        figures=OWN / "work/schedules/{plan}.json",
    log:
        OWN / "logs/schedule/{plan}.log",
    benchmark:
        OWN / "benchmarks/schedule/{plan}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("schedule")
    resources:
        **resources_for("schedule", SCHEDULED_MB),
    params:
        code=code("schedule"),
        terms=setting("schedule_terms"),
        limits=setting("default_limits"),
        basis=BASIS,
    script:
        "../scripts/schedule.py"


rule sites:
    """What each site of a plan costs, and whether it pays."""
    input:
        sites=WORK / "schedules/{plan}.sites.parquet",
        plan=OUT / "plans/{plan}.csv",
    output:
        report(
            OUT / "sites/{plan}.csv",
            caption="../report/sites.rst",
            category="Plans",
            labels={"result": "{plan}: plugs and money"},
        ),
    log:
        LOGS / "sites/{plan}.log",
    benchmark:
        BENCHMARKS / "sites/{plan}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("sites"),
        money=study.money.model_dump(exclude={"currency"}),
        basis=BASIS,
    script:
        "../scripts/sites.py"


if study.scheduled_plans:

    rule schedule_totals:
        """Hours, waits, plugs and money, and the mean day's load, of every scheduled plan."""
        input:
            sites=expand(rules.sites.output, plan=study.scheduled_plans),
            loads=expand(in_study([rules.schedule.output.load]), plan=study.scheduled_plans),
            figures=expand(in_study([rules.schedule.output.figures]), plan=study.scheduled_plans),
        output:
            totals=OUT / "schedule.csv",
            load=OUT / "load.csv",
        log:
            LOGS / "schedule_totals.log",
        benchmark:
            BENCHMARKS / "schedule_totals.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        threads: threads_for("light")
        resources:
            **resources_for("light"),
        params:
            code=code("schedule_totals"),
            fleet_scale=study.sizing.fleet_scale,
            models=study.scheduled_plans,
            money=study.money.model_dump(),
            basis=BASIS,
        script:
            "../scripts/schedule_totals.py"
