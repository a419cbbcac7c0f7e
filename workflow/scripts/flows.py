from pathlib import Path

from hpmp.flows.routing import route_flows
from hpmp.inputs.flows import read_flows
from hpmp.inputs.options import FlowOptions
from hpmp.pipeline.job import job_log
from hpmp.pipeline.tally import write_tally
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet, write_csv, write_parquet

with job_log(snakemake):
    params, output = snakemake.params, snakemake.output
    files = [Path(file) for file in params.files["paths"]]
    routed = route_flows(
        load_arrays(snakemake.input.roads, RoadMap),
        read_parquet(snakemake.input.zones),
        read_flows(files, FlowOptions(**params.reading)),
        **params.driving,
        source=str(files[0]),
    )
    save_arrays(output.trips, routed.trips)
    write_parquet(output.labels, routed.table.drop("km"))
    write_csv(output.table, routed.table)
    write_tally(output.tally, routed.counts, routed.notes)
