HPMP_SETTINGS = settings_digest("solve_hpmp", study.hpmp.p)
SCP_SETTINGS = settings_digest("solve_scp", study.scp.radius_km)


checkpoint cells:
    """Cut demand and sites into H3 cells. Their number decides the fan-out."""
    input:
        demand=rules.demand.output.demand,
        sites=rules.candidates.output.sites,
        split=split_if_training,
    output:
        cells=WORK / "cells/{model}.{fit}/cells.arrays",
        tally=WORK / "cells/{model}.{fit}/cells.json",
    log:
        LOGS / "cells/{model}.{fit}.log",
    benchmark:
        BENCHMARKS / "cells/{model}.{fit}.tsv"
    wildcard_constraints:
        model="hpmp|scp",
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_for("light")
    resources:
        **resources_for("light"),
    params:
        code=code("cells"),
        resolution=lambda wildcards: getattr(study, wildcards.model).resolution,
    script:
        "../scripts/cells.py"


rule solve_hpmp:
    """Solve the p-median in each cell of a batch."""
    input:
        cells=WORK / "cells/hpmp.{fit}/cells.arrays",
    output:
        WORK / "cells/hpmp.{fit}" / HPMP_SETTINGS / "{first}-{end}.json",
    log:
        LOGS / "solve_hpmp/{fit}.{first}-{end}.log",
    benchmark:
        BENCHMARKS / "solve_hpmp/{fit}.{first}-{end}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("cells")
    resources:
        **resources_for("cells"),
    params:
        code=code("solve_hpmp"),
        p=study.hpmp.p,
    script:
        "../scripts/solve_hpmp.py"


rule solve_scp:
    """Solve the set cover in each cell of a batch."""
    input:
        cells=WORK / "cells/scp.{fit}/cells.arrays",
    output:
        WORK / "cells/scp.{fit}" / SCP_SETTINGS / "{first}-{end}.json",
    log:
        LOGS / "solve_scp/{fit}.{first}-{end}.log",
    benchmark:
        BENCHMARKS / "solve_scp/{fit}.{first}-{end}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for("cells")
    resources:
        **resources_for("cells"),
    params:
        code=code("solve_scp"),
        radius_km=study.scp.radius_km,
    script:
        "../scripts/solve_scp.py"


rule join_cells:
    """Make a plan of the cells' stations."""
    input:
        batches=cell_batches,
        cells=rules.cells.output.cells,
        sites=rules.candidates.output.sites,
    output:
        plan=WORK / "plans/{model}.{fit}.parquet",
        tally=WORK / "plans/{model}.{fit}.json",
        solves=OUT / "solves/{model}.{fit}.csv",
    log:
        LOGS / "join_cells/{model}.{fit}.log",
    benchmark:
        BENCHMARKS / "join_cells/{model}.{fit}.tsv"
    wildcard_constraints:
        model="hpmp|scp",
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
