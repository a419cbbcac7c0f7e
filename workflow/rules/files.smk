# Where a rule finds its files and settings, in the study itself or in a variant of it.
#
# A rule that scenarios need writes under OWN, and reads the config through `setting`.

OWN = Path(f"{OUT}{{variant}}") if study.scenarios else OUT


def variant_of(wildcards):
    return wildcards.get("variant", ITSELF)


def study_of(wildcards):
    return variants.study(variant_of(wildcards))


def setting(key):
    """A param: a dotted key or a property of the study, or a function of it."""
    read = key if callable(key) else attrgetter(key)

    def value(wildcards):
        found = read(study_of(wildcards))
        return found.model_dump() if hasattr(found, "model_dump") else found

    return value


def folder_of(variant, stage, plan="ceiling", fit="all"):
    return Path(f"{OUT}{variants.maker(variant, stage, plan, fit)}")


def in_study(paths):
    """Those outputs of a rule that belong to the study itself."""
    return [str(path).replace("{variant}", ITSELF) for path in paths]


def made(stage, name, plan="{model}"):
    """An input: a file of an earlier stage, whose name may hold the job's wildcards."""

    def path(wildcards):
        known = {"model": "ceiling", "fit": "all", **wildcards}
        folder = folder_of(variant_of(wildcards), stage, plan.format(**known), known["fit"])
        return folder / name.format(**known)

    return path


ROADS = made("network", "work/roads.arrays")
SITES = made("sites", "work/sites.parquet")
ZONES = made("zones", "work/zones.parquet")
ZONES_IF_GIVEN = ZONES if study.inputs.zones else []
# What every source of demand makes: the trips, and the columns by which it knows each.
TRIPS = made("trips", "work/trips.arrays")
TRIP_LABELS = made("trips", "work/trip_labels.parquet")
DEMAND = made("demand", "work/demand.arrays")


def input_files(key, wildcards):
    variant = variant_of(wildcards)
    if key in sources.generated:
        return [folder_of(variant, key) / sources.generated[key]]
    return sources.files(variants.input_key(variant, key))


def made_files(*keys):
    """An input: those of these inputs' files that the run downloads or generates."""

    def files(wildcards):
        names = [key.format(**wildcards) for key in keys]
        known = {name: variants.input_key(variant_of(wildcards), name) for name in names}
        not_own = [name for name in names if known[name] not in sources.own]
        return [path for name in not_own for path in input_files(name, wildcards)]

    return files


def files_of(key):
    """A param with the files to read and a digest of the user's own, which are not rule inputs.

    Snakemake would go by their dates, and read a brace in a name as a wildcard.
    """

    def files(wildcards):
        name = key.format(**wildcards)
        digest = sources.fingerprint(variants.input_key(variant_of(wildcards), name))
        return {"paths": list(map(str, input_files(name, wildcards))), "digest": digest}

    return files


def reading_of(table, key=None):
    """A param: the options for reading a table, if the study has it."""
    is_given = attrgetter(key or f"inputs.{table}")
    return setting(lambda study: getattr(study.reading, table) if is_given(study) else {})


def plan_file(plan, fit, variant=ITSELF):
    fit = "all" if plan in GIVEN_PLANS else fit
    return folder_of(variant, "plan", plan, fit) / f"work/plans/{plan}.{fit}.parquet"


def trial_files(plans, detours_km, variant=ITSELF):
    return [
        folder_of(variant, "trial", plan) / f"work/trials/{plan}/{label(km)}km.arrays"
        for plan in plans
        for km in detours_km
    ]


def split_file(fit, variant=ITSELF):
    return folder_of(variant, "split") / f"work/splits/{fit}.arrays"


def split_if_training(wildcards):
    return [] if wildcards.fit == "all" else split_file(wildcards.fit, variant_of(wildcards))


def whole_plan(wildcards):
    return plan_file(wildcards.plan, "all", variant_of(wildcards))


def training_plans(wildcards):
    fits = study_of(wildcards).training_fits
    return [plan_file(wildcards.plan, fit, variant_of(wildcards)) for fit in fits]


def training_splits(wildcards):
    return [split_file(fit, variant_of(wildcards)) for fit in study_of(wildcards).training_fits]


def batches(pattern, tally, unit, size, **wildcards):
    """A batch is named after its range, so that one from another setting is never gathered."""
    count = json.loads(Path(tally).read_text())["counts"][unit]
    bounds = [(first, min(first + size, count)) for first in range(0, count, size)]
    return [str(pattern).format(first=first, end=end, **wildcards) for first, end in bounds]


def route_batches(wildcards):
    cleaned, filled = (
        variants.maker(variant_of(wildcards), stage) for stage in ("fleet", "routes")
    )
    tally = checkpoints.clean.get(variant=cleaned).output.tally
    size = study.fanout.drivers_per_job
    return batches(rules.fill.output.routes, tally, "drivers", size, variant=filled)


def cell_batches(wildcards):
    variant, model, fit = variant_of(wildcards), wildcards.model, wildcards.fit
    cut = variants.maker(variant, "cells", model, fit)
    tally = checkpoints.cells.get(variant=cut, model=model, fit=fit).output.tally
    pattern = getattr(rules, f"solve_{model}").output[0]
    return batches(pattern, tally, "cells", study.fanout.cells_per_job, variant=variant, fit=fit)


def full_cover(suffix):
    return made("full_cover", f"work/plans/route_cover_full.{{fit}}{suffix}")


def cover_to_cut(suffix):
    """The plan that a budget cuts. Only where sites have limits does it rest on the schedule."""

    def path(wildcards):
        own, heeds_limits = study_of(wildcards), "route_cover" in study.scheduled_plans
        is_limited = any(own.default_limits.values())
        if heeds_limits and not is_limited and (own.inputs.stations or own.inputs.existing):
            read = checkpoints.candidates.get(
                variant=variants.maker(variant_of(wildcards), "sites")
            )
            is_limited = json.loads(Path(read.output.tally).read_text())["counts"].get("limited")
        if heeds_limits and is_limited:
            return made("relief", f"work/plans/route_cover_relief.{{fit}}{suffix}")(wildcards)
        return full_cover(suffix)(wildcards)

    return path
