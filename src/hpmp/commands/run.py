"""`hpmp run`: Snakemake on the packaged workflow."""

import os
import sys

from hpmp.config.loading import read_config
from hpmp.pipeline.launch import STUDY_FILE, snakemake_command


def main(arguments: list[str]) -> int:
    flags = {argument.partition("=")[0] for argument in arguments}
    own = []
    if not flags & {"--configfile", "--configfiles"} and STUDY_FILE.is_file():
        read_config(STUDY_FILE)  # for a YAML error in one line
        own = ["--configfile", str(STUDY_FILE)]
    # Replacing this process lets Snakemake receive signals itself.
    os.execv(sys.executable, snakemake_command([*own, "--rerun-incomplete"], arguments))
