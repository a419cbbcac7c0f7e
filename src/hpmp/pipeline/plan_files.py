"""What the scripts of all models do alike."""

from typing import Any

from hpmp.pipeline.tally import write_tally
from hpmp.siting.plan import Plan
from hpmp.tables import write_parquet


def save_plan(plan: Plan, output: Any) -> None:
    write_parquet(output.plan, plan.stations)
    write_tally(output.tally, {"stations": len(plan.stations)} | plan.summary)
