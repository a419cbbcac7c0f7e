from functools import partial

from hpmp.pipeline.job import job_log
from hpmp.siting.cells import Cells, solve_cells
from hpmp.siting.set_cover import solve_cell
from hpmp.storage import load_arrays, write_json

with job_log(snakemake):
    cells = load_arrays(snakemake.input.cells, Cells)
    numbers = range(int(snakemake.wildcards.first), int(snakemake.wildcards.end))
    solve = partial(
        solve_cell,
        radius_km=snakemake.params.radius_km,
        existing_xyz=cells.site_xyz[cells.existing],
    )
    write_json(snakemake.output[0], solve_cells(cells, numbers, solve))
