rule download:
    """Fetch an input on the submitting host, since compute nodes often have no network."""
    output:
        OUT / "downloads/{key}/{address}/{file}",
    log:
        LOGS / "download/{key}.{address}.{file}.log",
    benchmark:
        BENCHMARKS / "download/{key}.{address}.{file}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        url=lambda wildcards: sources.urls[wildcards.key],
    script:
        "../scripts/download.py"


rule synthetic_roads:
    """Invent a road network between real Brazilian cities."""
    input:
        history=sources.history_marker(),
    output:
        OUT / "synthetic/roads.osm.pbf",
    log:
        LOGS / "synthetic_roads.log",
    benchmark:
        BENCHMARKS / "synthetic_roads.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("synthetic_roads", PACKAGE / "synthetic/cities.csv"),
    script:
        "../scripts/synthetic_roads.py"


rule synthetic_stations:
    """Invent stations beside the roads."""
    input:
        roads=WORK / "roads.arrays",
    output:
        OUT / "synthetic/stations.csv",
    log:
        LOGS / "synthetic_stations.log",
    benchmark:
        BENCHMARKS / "synthetic_stations.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("synthetic_stations"),
        seed=study.synthetic.seed,
        is_demo=study.inputs.roads is None,
    script:
        "../scripts/synthetic_stations.py"


rule synthetic_fleet:
    """Drive a fleet over the roads and record it as phones would."""
    input:
        roads=WHOLE_ROADS,
        made=sources.made_files("synthetic.places"),
    output:
        records=OUT / "synthetic/records.csv",
        truth=OUT / "synthetic/true_routes.arrays",
        true_km=OUT / "synthetic/true_km.csv",
        tally=WORK / "tallies/synthetic_fleet.json",
    log:
        LOGS / "synthetic_fleet.log",
    benchmark:
        BENCHMARKS / "synthetic_fleet.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("synthetic_fleet")
    resources:
        **resources_for("synthetic_fleet", study.synthetic.drivers * study.synthetic.days / 800),
    params:
        code=code("synthetic_fleet", PACKAGE / "synthetic/cities.csv"),
        places=files_of("synthetic.places"),
        reading=study.reading.places.model_dump() if study.synthetic.places else {},
        drivers=study.synthetic.drivers,
        days=study.synthetic.days,
        faulty_share=study.synthetic.faulty_share,
        seed=study.synthetic.seed,
        is_demo=study.inputs.roads is None,
    script:
        "../scripts/synthetic_fleet.py"
