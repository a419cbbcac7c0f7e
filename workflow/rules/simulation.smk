rule simulate:
    """Run Algorithm 1 for one plan at one detour, and for its training plan on the held-out."""
    input:
        roads=rules.network.output.roads,
        routes=rules.routes.output.routes,
        plan=WORK / "plans/{plan}.all.parquet",
        training_plan=lambda wildcards: (
            plan_file(wildcards.plan, "training") if "training" in FITS else []
        ),
        split=rules.split.output.split if "training" in FITS else [],
    output:
        trial=WORK / "trials/{plan}/{detour}km.arrays",
    log:
        LOGS / "simulate/{plan}.{detour}km.log",
    benchmark:
        BENCHMARKS / "simulate/{plan}.{detour}km.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("simulate"),
        range_km=study.vehicle.range_km,
        rest_hours=study.vehicle.rest_charge_hours,
        preferred_detour_km=study.simulation.preferred_detour_km,
    script:
        "../scripts/simulate.py"


rule metrics:
    """Score every plan at every detour."""
    input:
        plans=[plan_file(plan, "all") for plan in PLANS],
        trials=expand(rules.simulate.output.trial, plan=PLANS, detour=DETOURS),
        routes=rules.routes.output.routes,
        drivers=rules.routes.output.drivers,
    output:
        metrics=report(
            OUT / "metrics.csv",
            caption="../report/metrics.rst",
            category="Results",
            labels={"result": "Metrics"},
        ),
        coverage=OUT / "coverage.csv",
        usage=OUT / "usage.csv",
    log:
        LOGS / "metrics.log",
    benchmark:
        BENCHMARKS / "metrics.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("metrics"),
        days=study.simulation.days,
        models=lambda wildcards: PLANS,
        detours_km=study.simulation.detours_km,
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/metrics.py"


rule sizing:
    """Size every built station."""
    input:
        plans=[plan_file(plan, "all") for plan in PLANS],
        trials=expand(rules.simulate.output.trial, plan=PLANS, detour=DETOURS),
        routes=rules.routes.output.routes,
    output:
        OUT / "sizing.csv",
    log:
        LOGS / "sizing.log",
    benchmark:
        BENCHMARKS / "sizing.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("sizing"),
        days=study.simulation.days,
        models=lambda wildcards: PLANS,
        detours_km=study.simulation.detours_km,
        sizing=study.sizing.model_dump(),
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/sizing.py"


HELD_PLANS = [f"route_cover_at_{plan}" for plan in BASELINES]


rule comparison:
    """Set each baseline beside route_cover held to that baseline's cost."""
    input:
        plans=[plan_file(plan, "all") for plan in BASELINES + HELD_PLANS],
        trials=expand(rules.simulate.output.trial, plan=BASELINES + HELD_PLANS, detour=DETOURS),
        routes=rules.routes.output.routes,
    output:
        report(
            OUT / "comparison.csv",
            caption="../report/comparison.rst",
            category="Results",
            labels={"result": "At equal cost"},
        ),
    log:
        LOGS / "comparison.log",
    benchmark:
        BENCHMARKS / "comparison.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("comparison"),
        models=lambda wildcards: BASELINES + HELD_PLANS,
        detours_km=study.simulation.detours_km,
        synthetic=bool(SYNTHETIC),
    script:
        "../scripts/comparison.py"
