"""`hpmp run`: Snakemake on the packaged workflow."""

import os
import sys

from hpmp.config.loading import read_config
from hpmp.pipeline.launch import STUDY_FILE, snakemake_command
from hpmp.progress.watching import watch

# These ask for Snakemake's own output, or need the terminal.
_OF_THE_SCROLL = {
    *("--verbose", "--printshellcmds", "-p", "--quiet", "-q", "--debug", "--no-hooks", "--nh"),
    *("--dry-run", "--dryrun", "-n", "--logger"),
}


def main(arguments: list[str]) -> int:
    flags = {argument.partition("=")[0] for argument in arguments}
    own = []
    if not flags & {"--configfile", "--configfiles"} and STUDY_FILE.is_file():
        read_config(STUDY_FILE)  # for a YAML error in one line
        own = ["--configfile", str(STUDY_FILE)]
    command = snakemake_command([*own, "--rerun-incomplete"], arguments)
    is_watched = sys.stdout.isatty() and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    if not is_watched or flags & _OF_THE_SCROLL:
        os.execv(sys.executable, command)  # so that Snakemake receives signals itself
    return watch(command)
