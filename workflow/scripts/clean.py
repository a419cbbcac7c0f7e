from pathlib import Path

from hpmp.inputs.options import RecordOptions
from hpmp.inputs.records import read_records
from hpmp.pipeline.job import job_log
from hpmp.pipeline.tally import write_tally
from hpmp.roads.placement import check_near_roads
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import write_parquet
from hpmp.trajectories.cleaning import clean

with job_log(snakemake):
    files = [Path(file) for file in snakemake.params.files["paths"]]
    roads = load_arrays(snakemake.input.roads, RoadMap)
    reading = read_records(files, RecordOptions(**snakemake.params.reading))
    check_near_roads(roads, reading.table, files, "records")
    fleet, drivers, counts = clean(
        reading.table, roads, rows_read=reading.rows_read, **snakemake.params.cleaning
    )
    save_arrays(snakemake.output.fleet, fleet)
    write_parquet(snakemake.output.drivers, drivers)
    write_tally(snakemake.output.tally, reading.counts | counts, reading.notes)
