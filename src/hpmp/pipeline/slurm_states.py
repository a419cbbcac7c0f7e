"""Makes Snakemake's SLURM plugin notice a job that was cancelled.

sacct says `CANCELLED by <uid>`. The plugin knows only `CANCELLED`, and takes any other state for
that of a job that is still running.
"""

import sys
from typing import Any


def notice_cancelled_jobs() -> None:
    """The plugin has no setting for this, so its query is wrapped. Snakemake has loaded it."""
    plugin: Any = sys.modules.get("snakemake_executor_plugin_slurm")
    query = getattr(plugin, "query_job_status", None)
    if query is None:
        return

    async def query_plain_states(*arguments: Any, **options: Any) -> Any:
        states, *rest = await query(*arguments, **options)  # None where the command failed
        return states and {job: state.partition(" ")[0] for job, state in states.items()}, *rest

    plugin.query_job_status = query_plain_states
