@cache
def scenario_layouts():
    """For each scenario, the files that it shares with others or has to itself."""

    def layout(variant, scenario):
        detours_km = scenario.study.simulation.detours_km
        schedule_files = ".sites.parquet", ".json"
        phased = folder_of(variant, "plan", "route_cover") / "work/phases/plan.parquet"
        return {
            "labels": scenario.labels,
            "models": PLANS,
            "detours_km": detours_km,
            "money": scenario.study.money.model_dump() if variants.are_scheduled else None,
            "fleet_scale": scenario.study.sizing.fleet_scale if variants.are_scheduled else None,
            "trips": str(folder_of(variant, "trips") / "work/trips.arrays"),
            "plans": [str(plan_file(plan, "all", variant)) for plan in PLANS],
            "phased": str(phased) if study.phases else None,
            "trials": list(map(str, trial_files(PLANS, detours_km, variant))),
            "schedules": {
                plan: [
                    str(folder_of(variant, "schedule", plan) / f"work/schedules/{plan}{suffix}")
                    for suffix in schedule_files
                ]
                for plan in (study.scheduled_plans if variants.are_scheduled else [])
            },
        }

    return list(map(layout, variants.names, variants.scenarios))


def scenario_inputs(wildcards):
    files = (
        [each["trips"], *each["plans"], *each["trials"], *chain(*each["schedules"].values())]
        for each in scenario_layouts()
    )
    phased = filter(None, (each["phased"] for each in scenario_layouts()))
    return list(dict.fromkeys(chain(*files, phased)))


rule scenarios:
    """Score every scenario, and count the scenarios that choose each station."""
    input:
        scenario_inputs,
        **PLACES,
        roads=ROADS,
    output:
        metrics=report(
            OUT / "scenarios.csv",
            caption="../report/scenarios.rst",
            category="Results",
            labels={"result": "Scenarios"},
        ),
        plans=OUT / "scenario_plans.csv",
        stations=OUT / "scenario_stations.csv",
        schedules=OUT / "scenario_schedules.csv" if variants.are_scheduled else [],
    log:
        LOGS / "scenarios.log",
    benchmark:
        BENCHMARKS / "scenarios.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("scenarios")
    resources:
        **resources_for("scenarios"),
    params:
        code=code("scenarios"),
        scenarios=lambda wildcards: scenario_layouts(),
        basis=BASIS,
    script:
        "../scripts/scenarios.py"
