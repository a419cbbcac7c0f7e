rule network:
    """Build the road graph with its spatial index and routing hierarchy."""
    input:
        made=made_files("inputs.roads"),
        history=sources.history_marker(),
    output:
        roads=OWN / "work/roads.arrays",
        signposts=OWN / "work/signposts.parquet",
        whole=OWN / "work/whole_roads.arrays" if study.unmapped_roads else [],
        tally=OWN / "work/tallies/network.json",
    log:
        OWN / "logs/network.log",
    benchmark:
        OWN / "benchmarks/network.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("network", sources.own_mb("inputs.roads"))
    resources:
        **resources_for("network", sources.own_mb("inputs.roads")),
    params:
        code=code("network"),
        files=files_of("inputs.roads"),
        roads=setting("roads"),
        unmapped=setting("unmapped_roads"),
    script:
        "../scripts/network.py"


checkpoint candidates:
    """Read the stations and existing chargers, and keep those by a road as sites.

    Whether any has a limit decides if route_cover needs relief.
    """
    input:
        roads=ROADS,
        made=made_files("inputs.stations", "inputs.existing"),
        stand_ins=made("stand_ins", "work/stand_ins.parquet") if STAND_INS else [],
        stand_ins_tally=made("stand_ins", "work/stand_ins.json") if STAND_INS else [],
    output:
        stations=OWN / "work/stations.parquet",
        sites=OWN / "work/sites.parquet",
        tally=OWN / "work/tallies/stations.json",
    log:
        OWN / "logs/candidates.log",
    benchmark:
        OWN / "benchmarks/candidates.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light", sources.own_mb("inputs.stations")),
    params:
        code=code("candidates"),
        stations=files_of("inputs.stations"),
        existing=files_of("inputs.existing"),
        stations_reading=reading_of("stations"),
        existing_reading=reading_of("existing"),
        max_road_distance_km=setting("candidates.max_road_distance_km"),
        unit_cost=setting("candidates.unit_cost"),
    script:
        "../scripts/candidates.py"


rule zones:
    """Read the zones, or take the graph's nodes, and find the road of each."""
    input:
        roads=ROADS,
        made=made_files("inputs.roads", "inputs.zones"),
    output:
        zones=OWN / "work/zones.parquet",
        tally=OWN / "work/tallies/zones.json",
    log:
        OWN / "logs/zones.log",
    benchmark:
        OWN / "benchmarks/zones.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("table", sources.own_mb("inputs.zones"))
    resources:
        **resources_for("table", sources.own_mb("inputs.zones")),
    params:
        code=code("zones"),
        roads=files_of("inputs.roads"),
        zones=files_of("inputs.zones"),
        reading=reading_of("zones"),
        are_weighed=study.needs_gravity,
        max_road_distance_km=setting("flows.max_road_distance_km"),
    script:
        "../scripts/zones.py"
