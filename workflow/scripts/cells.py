import numpy as np

from hpmp.pipeline.job import job_log
from hpmp.pipeline.tally import write_tally
from hpmp.siting.partition import partition
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet
from hpmp.trajectories.holdout import Split
from hpmp.trajectories.routes import Demand

with job_log(snakemake):
    demand = load_arrays(snakemake.input.demand, Demand)
    lat, lon = demand.lat, demand.lon
    if snakemake.input.split:
        is_training = np.isin(demand.driver, load_arrays(snakemake.input.split, Split).training)
        lat, lon = lat[is_training], lon[is_training]
    cells = partition(read_parquet(snakemake.input.sites), lat, lon, snakemake.params.resolution)
    save_arrays(snakemake.output.cells, cells)
    write_tally(snakemake.output.tally, {"cells": len(cells.h3_index)})
