from functools import partial

from hpmp.pipeline.job import job_log
from hpmp.siting.cells import Cells, solve_cells
from hpmp.siting.p_median import solve_cell
from hpmp.storage import load_arrays, write_json

with job_log(snakemake):
    cells = load_arrays(snakemake.input.cells, Cells)
    numbers = range(int(snakemake.wildcards.first), int(snakemake.wildcards.end))
    solve = partial(solve_cell, p=snakemake.params.p)
    write_json(snakemake.output[0], solve_cells(cells, numbers, solve))
