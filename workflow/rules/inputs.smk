rule network:
    """Build the road graph with its spatial index and routing hierarchy."""
    input:
        made=sources.made_files("inputs.roads"),
        history=sources.history_marker(),
    output:
        roads=WORK / "roads.arrays",
        whole=WHOLE_ROADS if UNMAPPED else [],
        tally=WORK / "tallies/network.json",
    log:
        LOGS / "network.log",
    benchmark:
        BENCHMARKS / "network.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("network", sources.own_mb("inputs.roads"))
    resources:
        **resources_for("network", sources.own_mb("inputs.roads")),
    params:
        code=code("network"),
        files=files_of("inputs.roads"),
        roads=study.roads.model_dump(),
        unmapped=UNMAPPED,
    script:
        "../scripts/network.py"


rule candidates:
    """Read the stations and existing chargers, and keep those by a road as sites."""
    input:
        roads=rules.network.output.roads,
        made=sources.made_files("inputs.stations", "inputs.existing"),
    output:
        stations=OUT / "stations.csv",
        sites=WORK / "sites.parquet",
        tally=WORK / "tallies/stations.json",
    log:
        LOGS / "candidates.log",
    benchmark:
        BENCHMARKS / "candidates.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light", sources.own_mb("inputs.stations")),
    params:
        code=code("candidates"),
        stations=files_of("inputs.stations"),
        existing=files_of("inputs.existing"),
        stations_reading=study.reading.stations.model_dump() if study.inputs.stations else {},
        existing_reading=study.reading.existing.model_dump() if study.inputs.existing else {},
        max_road_distance_km=study.candidates.max_road_distance_km,
        unit_cost=study.candidates.unit_cost,
    script:
        "../scripts/candidates.py"


checkpoint clean:
    """Read and filter the records. The number of drivers left decides the fan-out."""
    input:
        roads=rules.network.output.roads,
        made=sources.made_files("inputs.records"),
    output:
        fleet=WORK / "fleet.arrays",
        drivers=WORK / "drivers.parquet",
        tally=WORK / "tallies/records.json",
    log:
        LOGS / "clean.log",
    benchmark:
        BENCHMARKS / "clean.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("table", sources.own_mb("inputs.records"))
    resources:
        **resources_for("table", sources.own_mb("inputs.records")),
    params:
        code=code("clean"),
        files=files_of("inputs.records"),
        reading=study.reading.records.model_dump() if study.inputs.records else {},
        cleaning=study.cleaning.model_dump(),
    script:
        "../scripts/clean.py"
