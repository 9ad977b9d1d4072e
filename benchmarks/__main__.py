"""Run every job beside its peer, each in a fresh process, and print Markdown tables."""

import argparse
import compileall
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from .answers import agree
from .jobs import GROWTH, JOBS

MAX_TURNS, TURN_SECONDS = 15, 20
PACKAGE = "sympy_wordseries"


def run(job, args, may_fail=False, **settings):
    request = json.dumps({"job": job, "args": args, **settings})
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.measure", request],
        capture_output=True,
        text=True,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        cwd=Path(__file__).parent.parent,
    )
    if done.returncode == -signal.SIGXCPU:
        return {"time": settings["seconds"], "stopped": True}
    if done.returncode and may_fail:
        error = done.stderr.splitlines()[-1:] if done.returncode > 0 else []
        return {"time": 0, "error": (error or ["killed"])[0].split(":")[0].split(".")[-1]}
    if done.returncode:
        sys.exit(f'{job} failed. Peers come from pip install ".[peers]".\n{done.stderr}')
    return json.loads(done.stdout.splitlines()[-1])


def in_turns(jobs, most):
    """The median run of each. Short jobs are repeated, in turns, so that noise hits all alike."""
    runs, start = {name: [job()] for name, job in jobs.items()}, time.monotonic()
    finished = [name for name in jobs if "memory" in runs[name][0]]
    for _ in range(most - 1):
        if time.monotonic() - start > TURN_SECONDS:
            break
        for name in finished:
            runs[name].append(jobs[name]())
    return {name: sorted(x, key=lambda run: run["time"])[len(x) // 2] for name, x in runs.items()}


def rounded(value):
    return f"{value:.2g}" if value < 10 else f"{value:.0f}"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def versus(job, ours, other, name=""):
    """The other program's time and memory, and its time over ours."""
    if other is None or "error" in other:
        return [f"fails: {other['error']}" if other else "", ""]
    over = "over " * ("stopped" in other)
    if not over and not agree(ours["answer"], other["answer"]):
        sys.exit(f"{job.title}: the answers differ: {ours['answer']} and {other['answer']}")
    memory = "" if over else f", {other['memory']:.0f} MB"
    return [
        f"{name}{': ' * bool(name)}{over}{rounded(other['time'])} s{memory}",
        f"{over}{rounded(other['time'] / ours['time'])}×",
    ]


def compare(job, options, checkout):
    jobs = {}
    if job.peer and not options.no_peers:
        jobs["peer"] = partial(run, job.theirs, job.args, seconds=options.timeout)
    if checkout:
        limits = {"seconds": options.timeout, "gigabytes": options.memory}
        jobs["other"] = partial(run, job.ours, job.args, True, checkout=checkout, **limits)
    runs = in_turns(
        {"ours": partial(run, job.ours, job.args, check=bool(jobs)), **jobs}, options.turns
    )
    ours = runs["ours"]
    row(
        job.title,
        job.answer,
        f"{rounded(ours['time'])} s",
        f"{ours['memory']:.0f} MB",
        *versus(job, ours, runs.get("peer"), job.peer),
        *(versus(job, ours, runs["other"]) if checkout else []),
        job.target,
    )


def growth(job, options):
    sizes = {"small": job.small, "large": job.large}
    jobs = {name: partial(run, job.ours, args, check=False) for name, (args, _) in sizes.items()}
    first, second = in_turns(jobs, options.turns).values()
    ratios = (
        job.large[1] / job.small[1],
        second["time"] / first["time"],
        second["added"] / max(first["added"], 1),
    )
    row(job.title, *(f"{x:.1f}×" for x in ratios))


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("only", nargs="?", default="", help="only the jobs whose title has this")
    add("--against", type=Path, metavar="CHECKOUT", help="also time the package in this folder")
    add("--no-peers", action="store_true")
    add("--timeout", type=float, default=120, help="CPU seconds for a peer or the other checkout")
    add("--memory", type=float, default=8, help="gigabytes for the other checkout")
    add("--turns", type=int, default=MAX_TURNS, help="the most runs of a job")
    options = parser.parse_args()
    if options.against and not (options.against / PACKAGE).is_dir():
        parser.error(f"{options.against} has no folder {PACKAGE}")
    return options


def main():
    options = parse_arguments()
    with tempfile.TemporaryDirectory() as copy:
        if options.against:
            shutil.copytree(options.against / PACKAGE, Path(copy, PACKAGE))
        # As pip does on installing; a clone would otherwise time the compiler.
        for folder in (copy, *importlib.util.find_spec(PACKAGE).submodule_search_locations):
            compileall.compile_dir(folder, quiet=1)
        other = [options.against.resolve().name, "ratio"] if options.against else []
        header("job", "answer", "time", "peak memory", "peer", "ratio", *other, "target")
        for job in JOBS:
            if options.only in job.title:
                compare(job, options, options.against and copy)
    header("growth", "words, terms or pairs", "time", "added memory")
    for job in GROWTH:
        if options.only in job.title:
            growth(job, options)


if __name__ == "__main__":
    main()
