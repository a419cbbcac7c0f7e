# Flows estimated from traffic counts.


rule match_counts:
    """Set the counts against the roads, and find the pairs of zones that pass each."""
    input:
        roads=ROADS,
        zones=ZONES,
        made=made_files("inputs.counts", "inputs.flows"),
    output:
        evidence=OWN / "work/counts/evidence.arrays",
        pairs=OWN / "work/counts/pairs.parquet",
        pairs_tally=OWN / "work/counts/pairs.json",
        zones=OWN / "work/counts/zones.parquet",
        counts=OWN / "work/counts/counts.parquet",
        edges=OWN / "work/counts/edges.parquet",
        tally=OWN / "work/tallies/counts.json",
    log:
        OWN / "logs/match_counts.log",
    benchmark:
        OWN / "benchmarks/match_counts.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("counts", UNROLLED_MB)
    resources:
        **resources_for("counts", UNROLLED_MB),
    params:
        code=code("match_counts"),
        counts=files_of("inputs.counts"),
        flows=files_of("inputs.flows"),
        counts_reading=reading_of("counts"),
        flows_reading=reading_of("flows"),
        matching=setting("counts.matching"),
    script:
        "../scripts/match_counts.py"


rule fit_flows:
    """Scale each pair's trucks until they reproduce the counts."""
    input:
        evidence=made("counts", "work/counts/evidence.arrays"),
        pairs=made("counts", "work/counts/pairs.parquet"),
    output:
        OWN / "work/counts/flows.parquet",
    log:
        OWN / "logs/fit_flows.log",
    benchmark:
        OWN / "benchmarks/fit_flows.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("fit")
    resources:
        **resources_for("fit"),
    params:
        code=code("fit_flows"),
        mean_trip_km=setting("counts.mean_trip_km"),
    script:
        "../scripts/fit_flows.py"


rule validate_counts:
    """Fit again with counts hidden, at random and by whole highways."""
    input:
        evidence=WORK / "counts/evidence.arrays",
        counts=WORK / "counts/counts.parquet",
        flows=WORK / "counts/flows.parquet",
    output:
        table=OUT / "counts.csv",
        tally=WORK / "tallies/fit.json",
    log:
        LOGS / "validate_counts.log",
    benchmark:
        BENCHMARKS / "validate_counts.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("fit")
    resources:
        **resources_for("fit"),
    params:
        code=code("validate_counts"),
        mean_trip_km=study.counts.mean_trip_km,
        are_modelled=study.counts.modelled,
        seed=study.evaluation.seed,
        basis=BASIS,
    script:
        "../scripts/validate_counts.py"
