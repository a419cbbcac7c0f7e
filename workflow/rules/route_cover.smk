COVER_SETTINGS = study.route_cover.model_dump(exclude={"budget"})


rule route_cover_full:
    """The cheapest stations that cover all that can be covered."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
        split=split_if_training,
    output:
        plan=WORK / "plans/route_cover_full.{fit}.parquet",
        tally=WORK / "plans/route_cover_full.{fit}.json",
    log:
        LOGS / "route_cover_full/{fit}.log",
    benchmark:
        BENCHMARKS / "route_cover_full/{fit}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("route_cover")
    resources:
        **resources_for("route_cover"),
    params:
        code=code("route_cover_full"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        settings=COVER_SETTINGS,
    script:
        "../scripts/route_cover_full.py"


rule route_cover:
    """That plan, cut to the budget if there is one."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
        split=split_if_training,
        full=rules.route_cover_full.output.plan,
        full_tally=rules.route_cover_full.output.tally,
    output:
        plan=WORK / "plans/route_cover.{fit}.parquet",
        tally=WORK / "plans/route_cover.{fit}.json",
    log:
        LOGS / "route_cover/{fit}.log",
    benchmark:
        BENCHMARKS / "route_cover/{fit}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("route_cover")
    resources:
        **resources_for("route_cover"),
    params:
        code=code("route_cover_budget"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        settings=COVER_SETTINGS,
        budget=study.route_cover.budget,
    script:
        "../scripts/route_cover_budget.py"


rule route_cover_at_cost:
    """That plan, cut to a baseline's cost."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
        split=split_if_training,
        full=rules.route_cover_full.output.plan,
        full_tally=rules.route_cover_full.output.tally,
        baseline=lambda wildcards: plan_file(wildcards.plan, wildcards.fit),
    output:
        plan=WORK / "plans/route_cover_at_{plan}.{fit}.parquet",
        tally=WORK / "plans/route_cover_at_{plan}.{fit}.json",
    log:
        LOGS / "route_cover_at_cost/{plan}.{fit}.log",
    benchmark:
        BENCHMARKS / "route_cover_at_cost/{plan}.{fit}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("route_cover")
    resources:
        **resources_for("route_cover"),
    params:
        code=code("route_cover_budget"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        settings=COVER_SETTINGS,
    script:
        "../scripts/route_cover_budget.py"


rule rollout:
    """What each station adds, in build order."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
        plan=plan_file("route_cover", "all"),
    output:
        report(
            OUT / "rollout.csv",
            caption="../report/rollout.rst",
            category="Plans",
            labels={"result": "Build order"},
        ),
    log:
        LOGS / "rollout.log",
    benchmark:
        BENCHMARKS / "rollout.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("route_cover")
    resources:
        **resources_for("route_cover"),
    params:
        code=code("rollout"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        settings=COVER_SETTINGS,
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/rollout.py"


rule gaps:
    """The road stretches that no candidate can bridge."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
    output:
        gaps=OUT / "gaps.geojson",
    log:
        LOGS / "gaps.log",
    benchmark:
        BENCHMARKS / "gaps.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("route_cover")
    resources:
        **resources_for("route_cover"),
    params:
        code=code("gaps"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        detour_km=study.route_cover.detour_km,
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/gaps.py"
