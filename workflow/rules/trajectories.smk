MATCHING = study.matching.model_dump(include={"method", "off_road_m"})
FILL_SETTINGS = settings_digest("fill", MATCHING)


rule fill:
    """Fill the routes of a batch of drivers."""
    input:
        roads=rules.network.output.roads,
        fleet=rules.clean.output.fleet,
    output:
        routes=WORK / "routes" / FILL_SETTINGS / "{first}-{end}.arrays",
    log:
        LOGS / "fill/{first}-{end}.log",
    benchmark:
        BENCHMARKS / "fill/{first}-{end}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("fill")
    resources:
        **resources_for("fill"),
    params:
        code=code("fill"),
        matching=MATCHING,
    script:
        "../scripts/fill.py"


rule routes:
    """Gather the batches, judge every route, and keep those to plan for."""
    input:
        roads=rules.network.output.roads,
        batches=route_batches,
        fleet=rules.clean.output.fleet,
        drivers=rules.clean.output.drivers,
    output:
        routes=WORK / "routes.arrays",
        drivers=WORK / "planned_drivers.parquet",
        table=OUT / "drivers.csv",
        tally=WORK / "tallies/routes.json",
    log:
        LOGS / "routes.log",
    benchmark:
        BENCHMARKS / "routes.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("routes"),
        review=study.review_settings,
    script:
        "../scripts/routes.py"


rule off_road:
    """Map the places where trucks leave the roads."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
    output:
        OUT / "off_road.geojson",
    log:
        LOGS / "off_road.log",
    benchmark:
        BENCHMARKS / "off_road.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("off_road"),
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/off_road.py"


rule trajectories:
    """Write every route point. Large, so built only when asked for."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        drivers=rules.routes.output.drivers,
    output:
        OUT / "trajectories.parquet",
    log:
        LOGS / "trajectories.log",
    benchmark:
        BENCHMARKS / "trajectories.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("trajectories")
    resources:
        **resources_for("trajectories"),
    params:
        code=code("trajectories"),
    script:
        "../scripts/trajectories.py"


rule demand:
    """Mark where each battery would run empty."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        drivers=rules.routes.output.drivers,
    output:
        demand=WORK / "demand.arrays",
        table=OUT / "demand.parquet",
    log:
        LOGS / "demand.log",
    benchmark:
        BENCHMARKS / "demand.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("demand"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
    script:
        "../scripts/demand.py"


rule split:
    """Choose the drivers who are held out."""
    input:
        drivers=rules.routes.output.drivers,
    output:
        split=WORK / "split.arrays",
    log:
        LOGS / "split.log",
    benchmark:
        BENCHMARKS / "split.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("split"),
        holdout=study.evaluation.holdout,
        seed=study.evaluation.seed,
    script:
        "../scripts/split.py"
