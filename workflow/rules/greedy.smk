rule greedy:
    """Lam's greedy removal on road distances."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        sites=rules.candidates.output.sites,
        split=split_if_training,
    output:
        plan=WORK / "plans/greedy.{fit}.parquet",
        tally=WORK / "plans/greedy.{fit}.json",
    log:
        LOGS / "greedy/{fit}.log",
    benchmark:
        BENCHMARKS / "greedy/{fit}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("greedy")
    resources:
        **resources_for("greedy"),
    params:
        code=code("greedy"),
        range_km=study.vehicle.range_km,
        greedy=study.greedy.model_dump(),
    script:
        "../scripts/greedy.py"
