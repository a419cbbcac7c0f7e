# GPS records as the source of trips.

MATCHING = setting(lambda study: study.matching.model_dump(exclude={"doubtful"}))
FILL_SETTINGS = settings_digest(code("fill"), MATCHING({}))
FLEET = made("fleet", "work/fleet.arrays")
PLANNED_DRIVERS = WORK / "planned_drivers.parquet"


checkpoint clean:
    """Read and filter the records. The number of drivers left decides the fan-out."""
    input:
        roads=ROADS,
        made=made_files("inputs.records"),
    output:
        fleet=OWN / "work/fleet.arrays",
        drivers=OWN / "work/drivers.parquet",
        tally=OWN / "work/tallies/records.json",
    log:
        OWN / "logs/clean.log",
    benchmark:
        OWN / "benchmarks/clean.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("clean", sources.own_mb("inputs.records"))
    resources:
        **resources_for("clean", sources.own_mb("inputs.records")),
    params:
        code=code("clean"),
        files=files_of("inputs.records"),
        reading=reading_of("records"),
        cleaning=setting("cleaning"),
    script:
        "../scripts/clean.py"


rule fill:
    """Fill the routes of a batch of drivers."""
    input:
        roads=ROADS,
        fleet=FLEET,
    output:
        routes=OWN / "work/routes" / FILL_SETTINGS / "{first}-{end}.arrays",
    log:
        OWN / "logs/fill/{first}-{end}.log",
    benchmark:
        OWN / "benchmarks/fill/{first}-{end}.tsv"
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
        roads=ROADS,
        batches=route_batches,
        fleet=FLEET,
        drivers=made("fleet", "work/drivers.parquet"),
    output:
        trips=OWN / "work/trips.arrays",
        labels=OWN / "work/trip_labels.parquet",
        drivers=OWN / "work/planned_drivers.parquet",
        table=OWN / "drivers.csv",
        tally=OWN / "work/tallies/routes.json",
    log:
        OWN / "logs/routes.log",
    benchmark:
        OWN / "benchmarks/routes.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("routes"),
        review=setting("review_settings"),
    script:
        "../scripts/routes.py"


rule off_road:
    """Map the places where trucks leave the roads."""
    input:
        roads=ROADS,
        trips=TRIPS,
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
        basis=BASIS,
    script:
        "../scripts/off_road.py"


rule trajectories:
    """Write every route point. Large, so built only when asked for."""
    input:
        roads=ROADS,
        trips=TRIPS,
        drivers=PLANNED_DRIVERS,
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


rule route_figure:
    """The paper's figure 1. It shows one driver, so no report holds it unasked."""
    input:
        roads=ROADS,
        roads_tally=WORK / "tallies/network.json",
        trips=TRIPS,
        drivers=PLANNED_DRIVERS,
        fleet=FLEET,
    output:
        png=(
            report(
                OUT / "figures/route.png",
                caption="../report/route.rst",
                category="Figures",
                labels={"result": "One route"},
            )
            if study.report.show_driver
            else OUT / "figures/route.png"
        ),
        pdf=OUT / "figures/route.pdf",
    log:
        LOGS / "route_figure.log",
    benchmark:
        BENCHMARKS / "route_figure.tsv"
    priority: NOTHING_WAITS
    conda:
        ENVIRONMENT
    threads: threads_for("report")
    resources:
        **resources_for("report"),
    params:
        code=code("route_figure"),
        basis=BASIS,
        synthetic_roads="roads" in SYNTHETIC,
    script:
        "../scripts/route_figure.py"


SOURCE_STAGES = {
    "clean": [rules.clean.output.fleet, rules.clean.output.drivers],
    "fill": [rules.routes.output.trips, rules.routes.output.table],
    "off road": list(rules.off_road.output),
    "trajectories": list(rules.trajectories.output),
}
SOURCE_TALLIES = [
    *([rules.synthetic_fleet.output.tally] if study.inputs.records is None else []),
    rules.clean.output.tally,
    rules.routes.output.tally,
]
SOURCE_FIGURES = list(rules.route_figure.output)
