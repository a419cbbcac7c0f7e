"""The models that a study can name, one module each.

Every start of Snakemake loads these, so each imports its solver only when it solves.
"""
