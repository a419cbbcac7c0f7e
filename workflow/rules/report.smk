rule figures:
    """The paper's figures 2 and 3, and coverage against stations built."""
    input:
        metrics=rules.metrics.output.metrics,
        usage=rules.metrics.output.usage,
        rollout=rules.rollout.output if HAS_ROUTE_COVER else [],
    output:
        coverage=report(
            OUT / "figures/coverage.png",
            caption="../report/coverage.rst",
            category="Figures",
            labels={"result": "Coverage"},
        ),
        usage=report(
            OUT / "figures/usage.png",
            caption="../report/usage.rst",
            category="Figures",
            labels={"result": "Usage"},
        ),
        stations=report(
            OUT / "figures/stations.png",
            caption="../report/stations.rst",
            category="Figures",
            labels={"result": "Coverage against stations"},
        ),
        pdfs=expand(OUT / "figures/{name}.pdf", name=["coverage", "usage", "stations"]),
    log:
        LOGS / "figures.log",
    benchmark:
        BENCHMARKS / "figures.tsv"
    priority: NOTHING_WAITS
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("figures"),
        detour_km=study.route_cover.detour_km,
        are_trucks=study.has_flows,
        basis=BASIS,
    script:
        "../scripts/figures.py"


rule html_report:
    """One self-contained page to decide from."""
    input:
        **PLACES,
        record=WORK / "record.json",
        roads=ROADS,
        trips=TRIPS,
        demand=DEMAND,
        source_figures=SOURCE_FIGURES if study.report.show_driver else [],
    output:
        OUT / "report.html",
    log:
        LOGS / "html_report.log",
    benchmark:
        BENCHMARKS / "html_report.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("report")
    resources:
        **resources_for("report"),
    params:
        code=code("html_report", *sorted(PACKAGE.glob("report/assets/**/*.*"))),
    script:
        "../scripts/html_report.py"
