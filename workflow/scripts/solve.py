from hpmp.models.shape import model_named
from hpmp.pipeline.job import job_log
from hpmp.pipeline.plan_files import save_plan
from hpmp.pipeline.problem_files import load_problem

with job_log(snakemake):
    model = model_named(snakemake.params.model)
    assert model.solve, "the rule is made only for such models"
    problem = load_problem(snakemake.input, snakemake.params)
    save_plan(model.solve(problem, model.settings(**snakemake.params.settings)), snakemake.output)
