from hpmp.pipeline.job import job_log
from hpmp.pipeline.plan_files import save_plan
from hpmp.pipeline.problem_files import load_problem
from hpmp.siting.greedy import solve_greedy

with job_log(snakemake):
    problem = load_problem(snakemake.input, snakemake.params)
    save_plan(solve_greedy(problem, **snakemake.params.greedy), snakemake.output)
