FILL_SETTINGS = settings_digest("fill", study.matching.method)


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
        method=study.matching.method,
    script:
        "../scripts/fill.py"


rule routes:
    """Gather the batches, and count the gaps that are in doubt."""
    input:
        batches=route_batches,
        fleet=rules.clean.output.fleet,
        drivers=rules.clean.output.drivers,
    output:
        routes=WORK / "routes.arrays",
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
        max_speed_kmh=study.cleaning.max_speed_kmh,
    script:
        "../scripts/routes.py"


rule trajectories:
    """Write every route point. Large, so built only when asked for."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        drivers=rules.clean.output.drivers,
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
        drivers=rules.clean.output.drivers,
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
        drivers=rules.clean.output.drivers,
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
