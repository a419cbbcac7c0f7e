"""Makes Snakemake's SLURM plugin notice a job that was cancelled.

sacct says `CANCELLED by <uid>`. The plugin knows only `CANCELLED`, and takes any other state for
that of a job that is still running.
"""

import sys
from inspect import iscoroutinefunction
from typing import Any


def notice_cancelled_jobs() -> None:
    """Wrap the query of the plugin, which Snakemake has loaded and which has no setting for this.

    A query or an answer of another form than expected is left as it is.
    """
    plugin: Any = sys.modules.get("snakemake_executor_plugin_slurm")
    query = getattr(plugin, "query_job_status", None)
    if not iscoroutinefunction(query):
        return

    async def query_plain_states(*arguments: Any, **options: Any) -> Any:
        match answer := await query(*arguments, **options):
            case (dict(states), *rest) if all(isinstance(each, str) for each in states.values()):
                return {job: state.partition(" ")[0] for job, state in states.items()}, *rest
        return answer

    plugin.query_job_status = query_plain_states
