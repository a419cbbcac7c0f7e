"""The Python API: the workflow's stages on tables in memory.

A table is a polars or pandas DataFrame, or the path of any file that a study accepts.
Results are polars DataFrames.
"""
