from hpmp.pipeline.job import job_log
from hpmp.pipeline.plan_files import save_plan
from hpmp.pipeline.problem_files import load_problem
from hpmp.siting.route_cover.model import CoverSettings, solve_route_cover

with job_log(snakemake):
    problem = load_problem(snakemake.input, snakemake.params)
    settings = CoverSettings(**snakemake.params.settings)
    save_plan(solve_route_cover(problem, settings, snakemake.threads), snakemake.output)
