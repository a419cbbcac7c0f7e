MOST_DRIVER_DAYS = max(own.synthetic.drivers * own.synthetic.days for own in STUDIES)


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
        roads=ROADS,
    output:
        OWN / "synthetic/stations.csv",
    log:
        OWN / "logs/synthetic_stations.log",
    benchmark:
        OWN / "benchmarks/synthetic_stations.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("synthetic_stations"),
        seed=setting("synthetic.seed"),
        is_demo=study.inputs.roads is None,
    script:
        "../scripts/synthetic_stations.py"


rule synthetic_fleet:
    """Drive a fleet over the roads and record it as phones would."""
    input:
        roads=made("network", "work/whole_roads.arrays") if study.unmapped_roads else ROADS,
        made=made_files("synthetic.places"),
    output:
        records=OWN / "synthetic/records.csv",
        truth=OWN / "synthetic/true_routes.arrays",
        true_km=OWN / "synthetic/true_km.csv",
        tally=OWN / "work/tallies/synthetic_fleet.json",
    log:
        OWN / "logs/synthetic_fleet.log",
    benchmark:
        OWN / "benchmarks/synthetic_fleet.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("synthetic_fleet")
    resources:
        **resources_for("synthetic_fleet", MOST_DRIVER_DAYS / 800),
    params:
        code=code("synthetic_fleet", PACKAGE / "synthetic/cities.csv"),
        places=files_of("synthetic.places"),
        reading=reading_of("places", "synthetic.places"),
        drivers=setting("synthetic.drivers"),
        days=setting("synthetic.days"),
        faulty_share=setting("synthetic.faulty_share"),
        seed=setting("synthetic.seed"),
        is_demo=study.inputs.roads is None,
    script:
        "../scripts/synthetic_fleet.py"
