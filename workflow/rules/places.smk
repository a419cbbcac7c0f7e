# Towns, states and roads, to say where each station and gap is.

PLACES = {"towns": WORK / "towns.parquet", "signposts": WORK / "signposts.parquet"}
PLACES["counted"] = WORK / "counts/edges.parquet" if study.inputs.counts else []


rule towns:
    """Gather the world's towns, with their states."""
    input:
        history=sources.history_marker(),
    output:
        PLACES["towns"],
    log:
        LOGS / "towns.log",
    benchmark:
        BENCHMARKS / "towns.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("towns"),
    script:
        "../scripts/towns.py"


rule publish_stations:
    """Write every station that was read, with its place."""
    input:
        **PLACES,
        roads=ROADS,
        stations=WORK / "stations.parquet",
    output:
        OUT / "stations.csv",
    log:
        LOGS / "publish_stations.log",
    benchmark:
        BENCHMARKS / "publish_stations.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("publish_stations"),
    script:
        "../scripts/publish_stations.py"
