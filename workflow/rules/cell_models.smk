checkpoint cells:
    """Cut demand and sites into H3 cells. Their number decides the fan-out."""
    input:
        demand=DEMAND,
        sites=SITES,
        split=split_if_training,
    output:
        cells=OWN / "work/cells/{model}.{fit}/cells.arrays",
        tally=OWN / "work/cells/{model}.{fit}/cells.json",
    log:
        OWN / "logs/cells/{model}.{fit}.log",
    benchmark:
        OWN / "benchmarks/cells/{model}.{fit}.tsv"
    wildcard_constraints:
        model="|".join(CELL_MODELS),
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("cells"),
        resolution=lambda wildcards: getattr(study_of(wildcards), wildcards.model).resolution,
    script:
        "../scripts/cells.py"


for name in CELL_MODELS:
    digest = settings_digest(model_code("solve_cells", name), setting(name)({}))

    rule:
        name:
            f"solve_{name}"
        input:
            cells=made("cells", f"work/cells/{name}.{{fit}}/cells.arrays", name),
        output:
            OWN / f"work/cells/{name}.{{fit}}" / digest / "{first}-{end}.json",
        log:
            OWN / f"logs/solve_{name}" / "{fit}.{first}-{end}.log",
        benchmark:
            OWN / f"benchmarks/solve_{name}" / "{fit}.{first}-{end}.tsv"
        conda:
            ENVIRONMENT
        threads: threads_for("cells")
        resources:
            **resources_for(model_resources(name)),
        params:
            code=model_code("solve_cells", name),
            model=name,
            settings=setting(name),
        script:
            "../scripts/solve_cells.py"


rule join_cells:
    """Make a plan of the cells' stations."""
    input:
        batches=cell_batches,
        cells=made("cells", "work/cells/{model}.{fit}/cells.arrays"),
        sites=SITES,
    output:
        plan=OWN / "work/plans/{model}.{fit}.parquet",
        tally=OWN / "work/plans/{model}.{fit}.json",
        solves=OWN / "solves/{model}.{fit}.csv",
    log:
        OWN / "logs/join_cells/{model}.{fit}.log",
    benchmark:
        OWN / "benchmarks/join_cells/{model}.{fit}.tsv"
    wildcard_constraints:
        model="|".join(CELL_MODELS),
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("join_cells"),
    script:
        "../scripts/join_cells.py"
