"""Search for methods from their specification alone, and print a Markdown table.

A run stops as soon as its target is met, or else at its time limit.
"""

import argparse
import re
import time
from typing import NamedTuple

import sympy_wordseries as ws

from .__main__ import header, row

ANY = 1e300  # a target that every solution meets


class Job(NamedTuple):
    title: str
    ansatz: ws.Splitting
    order: int | tuple[int, ...]
    target: float
    limit: float  # in seconds
    problem: str = "general"
    published: tuple[str, ...] = ()  # where --published starts


def steps(count):
    return ws.Composition.symbolic(count, symmetric=True)


def stages(count, first="A"):
    return ws.Splitting.symbolic(count, symmetric=True, first=first)


JOBS = [
    Job("15 Strang steps, order 8", steps(15), 8, 12.99, 60),
    Job("17 Strang steps, order 8", steps(17), 8, 1.256, 60),
    Job("21 Strang steps, order 8", steps(21), 8, 0.06, 120),
    Job("10 stages, order 6", stages(10), 6, 0.0503, 60),
    Job("RKN, order 6, cost 11, B first", stages(12, "B"), 6, 0.000788, 180, "rkn"),
    Job("RKN, order 6, cost 14", stages(14), 6, 0.000142, 180, "rkn"),
    Job("(10,4), 7 stages", stages(7), (10, 4), 0.04, 180),
    Job("(8,6,4), 7 stages", stages(7), (8, 6, 4), 0.0301, 180),
    Job("(10,6,4), 8 stages", stages(8), (10, 6, 4), 0.0148, 180),
]
OPEN_JOBS = [
    Job("RKN, order 8, cost 18", stages(18), 8, ANY, 900, "rkn", ("Blanes-Casas-Escorihuela A18",)),
    Job(
        "35 Strang steps, order 10",
        *(steps(35), 10, ANY, 1800),
        published=("Sofroniou-Spaletta s35 order 10", "Morales Y10m17"),
    ),
]


def run(job, seed, options):
    cpu, wall = time.process_time(), time.perf_counter()
    conditions = ws.order_conditions(job.ansatz, job.order, job.problem)
    if isinstance(job.order, tuple):
        conditions = conditions.also(sum(map(abs, job.ansatz.a + job.ansatz.b)) < 4)
    found = conditions.solve(
        seed=seed,
        best=1,
        starts=options.starts,
        seconds=None if options.starts else options.seconds or job.limit,
        target=None if options.whole_time else job.target,
        guess=job.published if options.published else None,
    )
    times = [f"{x:.1f} s" for x in (time.process_time() - cpu, time.perf_counter() - wall)]
    figures, target = ["none found", ""], "any" if job.target == ANY else f"{job.target:g}"
    if found:
        least = job.order[-1] if isinstance(job.order, tuple) else job.order
        assert found[0].order(job.problem) == least
        figures = [f"{found[0].error_norm(job.problem):.4g}", f"{found[0].total_size():.2f}"]
    row(job.title, str(seed), target, *figures, re.search(r"(\d+) start", found.verdict)[1], *times)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.designs", description=__doc__)
    add = parser.add_argument
    add("only", nargs="?", default="", help="only the jobs whose title has this")
    add("--seeds", type=int, nargs="+", default=[0, 1])
    add("--open", action="store_true", help="the two hard classes instead")
    add("--published", action="store_true", help="with --open: start from the published digits")
    add("--whole-time", action="store_true", help="go on after the target is met")
    add("--seconds", type=float, help="another time limit for each run")
    add("--starts", type=int, help="a number of starts in place of the time limit")
    options = parser.parse_args()
    ws.order_conditions(steps(7), 6).solve(starts=64, best=1)  # loads or compiles the kernel
    header("class", "seed", "target", "error norm", "sum of sizes", "starts", "CPU", "wall")
    for job in OPEN_JOBS if options.open else JOBS:
        if options.only in job.title:
            for seed in options.seeds:
                run(job, seed, options)


if __name__ == "__main__":
    main()
