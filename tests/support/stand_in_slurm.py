"""Stands in for SLURM's commands on a cluster with accounting. It runs nothing.

Called as `stand_in_slurm.py FOLDER COMMAND ARGUMENTS...`. Jobs end in rounds of as many as there
are `STATES`, one in each. The states are spelt as in sacct's manual.
"""

import fcntl
import json
import sys
from pathlib import Path

STATES = ["CANCELLED by 1000", "TIMEOUT", "OUT_OF_MEMORY"]
COMMANDS = ["sbatch", "sacct", "squeue", "sinfo", "scontrol", "scancel", "sacctmgr", "sshare"]
PATIENCE = 3  # questions with no new job, after which every job fails so that a test ends


def install(folder):
    folder.mkdir()
    (folder / "books.json").write_text(json.dumps({"jobs": [], "questions": 0}))
    for command in COMMANDS:
        script = f'#!/bin/sh\nexec "{sys.executable}" "{__file__}" "{folder}" {command} "$@"\n'
        (folder / command).write_text(script)
        (folder / command).chmod(0o755)


def submitted(folder):
    return json.loads((folder / "books.json").read_text())["jobs"]


def _answer(books, command, arguments):
    jobs = books["jobs"]
    if command == "sbatch":
        flags = {"rule": "--comment", "mem_mb": "--mem", "minutes": "-t"}
        jobs.append({key: arguments[arguments.index(flag) + 1] for key, flag in flags.items()})
        books["questions"] = 0
        return len(jobs)
    if command == "sacct" and "--format=JobIdRaw,State" in arguments:
        books["questions"] += 1
        rounds, waiting = divmod(len(jobs), len(STATES))
        states = STATES * rounds + ["PENDING"] * waiting
        if books["questions"] > PATIENCE:
            states = ["FAILED"] * len(jobs)
        return "\n".join(f"{number}|{state}" for number, state in enumerate(states, 1))
    return {"sinfo": "PARTITION\nmain*", "scontrol": "MinJobAge = 300 sec"}.get(command, "")


if __name__ == "__main__":
    with Path(sys.argv[1], "books.json").open("r+") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        books = json.load(file)
        print(_answer(books, sys.argv[2], sys.argv[3:]))
        file.seek(0)
        file.truncate()
        json.dump(books, file)
