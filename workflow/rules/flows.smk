# Flows between zones as the source of trips.


rule stand_ins:
    """Take the graph's nodes, or sites along the roads, in place of stations."""
    input:
        roads=ROADS,
        zones=ZONES,
        made=made_files("inputs.roads"),
    output:
        sites=OWN / "work/stand_ins.parquet",
        tally=OWN / "work/stand_ins.json",
    log:
        OWN / "logs/stand_ins.log",
    benchmark:
        OWN / "benchmarks/stand_ins.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("table")
    resources:
        **resources_for("table"),
    params:
        code=code("stand_ins"),
        roads=files_of("inputs.roads"),
        spacing_km=setting("candidates.roadside_spacing_km"),
    script:
        "../scripts/stand_ins.py"


rule flows:
    """Read the flows, and make a trip of each pair that a road joins."""
    input:
        roads=ROADS,
        zones=made("counts", "work/counts/zones.parquet") if study.inputs.counts else ZONES,
        made=made_files("inputs.flows"),
        fitted=made("fit", "work/counts/flows.parquet") if study.inputs.counts else [],
        pairs_tally=made("counts", "work/counts/pairs.json") if study.inputs.counts else [],
    output:
        trips=OWN / "work/trips.arrays",
        labels=OWN / "work/trip_labels.parquet",
        table=OWN / "flows.csv",
        tally=OWN / "work/tallies/flows.json",
    log:
        OWN / "logs/flows.log",
    benchmark:
        OWN / "benchmarks/flows.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("flows", FLOWS_MB)
    resources:
        **resources_for("flows", FLOWS_MB),
    params:
        code=code("flows"),
        files=files_of("inputs.flows"),
        reading=setting("reading.flows"),
        driving=setting(lambda study: study.flows.model_dump(exclude={"max_road_distance_km"})),
    script:
        "../scripts/flows.py"


SOURCE_STAGES = {"flows": [rules.flows.output.trips, rules.flows.output.table]}
SOURCE_TALLIES = [rules.flows.output.tally]
SOURCE_FIGURES = []

if study.inputs.counts:
    SOURCE_STAGES["counts"] = [rules.validate_counts.output.table]
    SOURCE_TALLIES += [rules.match_counts.output.tally, rules.validate_counts.output.tally]
