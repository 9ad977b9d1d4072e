"""Run every job beside its peer, each in a fresh process, and print Markdown tables."""

import argparse
import compileall
import importlib.util
import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from .answers import agree

MAX_TURNS, TURN_SECONDS = 15, 20

# Title, our job, its arguments, the peer's job, the peer's name, the target.
JOBS = [
    (
        "order conditions, 4 stages, order 4",
        "conditions",
        (4, 4),
        "conditions_by_hand",
        "SymPy by hand",
        "",
    ),
    (
        "order conditions, 8 stages, order 6",
        "conditions",
        (8, 6),
        "conditions_by_hand",
        "SymPy by hand",
        "1000×",
    ),
    (
        "order conditions, 10 stages, order 8",
        "conditions",
        (10, 8),
        "conditions_by_roughpy",
        "roughpy",
        "50×, 300 MB",
    ),
    (
        "Hénon–Heiles 1:1, degree 16",
        "henon_heiles",
        ((1, 1), 16),
        "henon_heiles_by_celmech",
        "celmech",
        "100×",
    ),
    (
        "Hénon–Heiles 1:√2, degree 10",
        "henon_heiles",
        ((1, 2), 10),
        "henon_heiles_by_celmech",
        "celmech",
        "10×",
    ),
    ("Hénon–Heiles, symbolic ω, degree 8", "henon_heiles", (None, 8), None, None, "10 s"),
    ("BCH, degree 16", "bch", (16,), "bch_by_roughpy", "roughpy", "20×"),
    ("BCH, degree 20", "bch", (20,), None, None, "15 s, 1 GB"),
    (
        "shuffle of two words of 10 letters",
        "shuffle",
        ("abaabbabab", "babbaababb"),
        "shuffle_by_sage",
        "passagemath",
        "300×",
    ),
    ("κ and β̂, 3 letters, length 10", "normal_form", (10,), None, None, "5 s"),
    ("κ and β̂, 6 generic letters", "general_formula", (), None, None, "5 s"),
    ("Strang's β̃ in closed form, length 4", "modified_system", (4,), None, None, "5 s"),
    (
        "five oscillators, two-letter Hamiltonian as a function",
        "five_oscillators",
        (),
        None,
        None,
        "10 s",
    ),
    (
        "modified Hamiltonian of p²/2 + V through h⁸",
        "modified_hamiltonian",
        (9,),
        "modified_hamiltonian_by_hand",
        "SymPy by hand",
        "50×",
    ),
    ("order of the 35-stage table", "order_of_table", (), None, None, "1 s"),
    ("search: 7 steps, order 6, 50 digits", "seven_steps", (), None, None, "120 s"),
    ("search: 6 stages, order 4, least error", "six_stages", (), None, None, "120 s"),
]
# Likewise, for the jobs in the modules quantum and quantum_peers.
QUANTUM_JOBS = [
    ("quartic oscillator, order 5", "quartic", (5,), "quartic", "pymablock", "30×"),
    ("quartic oscillator, order 20", "quartic", (20,), None, None, "30 s"),
    ("Rabi model, order 4", "rabi", (4,), "rabi", "pymablock", "10×"),
    ("Rabi model, order 8", "rabi", (8,), None, None, "3 s"),
    ("driven qubit, order 6", "driven_qubit", (6,), "driven_qubit", "pymablock", "30×"),
    ("transmon and resonator, order 4", "transmon", (4,), "transmon", "pymablock", "3×"),
    (
        "100 Heisenberg spins, Strang to h²",
        "heisenberg",
        (100, 3),
        "heisenberg",
        "openfermion",
        "30×",
    ),
    ("100 Heisenberg spins, Strang to h⁴", "heisenberg", (100, 5), None, None, "5 s"),
]
# Title, our job, and its arguments at two sizes, each with the words or terms that it has.
GROWTH = [
    (
        "order conditions: order 8, 10 and 14 stages",
        "conditions",
        ((10, 8), 611_268),
        ((14, 8), 5_266_629),
    ),
    ("κ and β̂: lengths 9 and 11", "normal_form", ((9,), 29_524), ((11,), 265_720)),
    ("BCH: degrees 17 and 20", "bch", ((17,), 262_143), ((20,), 2_097_151)),
    ("β̃: lengths 5 and 7", "modified_system", ((5,), 364), ((7,), 3_280)),
]


def run(module, name, args, timeout=None, finish=True):
    command = [sys.executable, "-m", "benchmarks.measure", json.dumps([module, name, args, finish])]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=timeout,
            env=environment,
            cwd=Path(__file__).parent.parent,
        )
    except subprocess.TimeoutExpired:
        return {"time": timeout, "stopped": True}
    if done.returncode:
        sys.exit(f'{name} failed. Peers come from pip install ".[peers]".\n{done.stderr}')
    return json.loads(done.stdout.splitlines()[-1])


def in_turns(*jobs, most=MAX_TURNS):
    """The median run of each. Short jobs are repeated, in turns, so that noise hits all alike."""
    turns, start = [], time.monotonic()
    while len(turns) < most and time.monotonic() - start < TURN_SECONDS:
        turns.append([job() for job in jobs])
    columns = zip(*turns, strict=True)
    return [sorted(runs, key=lambda x: x["time"])[len(turns) // 2] for runs in columns]


def seconds(value):
    return "" if value is None else f"{value:.2g} s" if value < 10 else f"{value:.0f} s"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def compare(title, name, args, peer, peer_name, target, options, modules=("ours", "peers")):
    job = partial(run, modules[0], name, args)
    if not peer or options.no_peers:
        [ours], versus = in_turns(job, most=options.turns), ["", ""]
    else:
        ours, theirs = in_turns(
            job, partial(run, modules[1], peer, args, options.timeout), most=options.turns
        )
        over = "over " * ("stopped" in theirs)
        if not over and not agree(ours["answer"], theirs["answer"]):
            sys.exit(f"{title}: the answers differ: {ours['answer']} and {theirs['answer']}")
        memory = "" if over else f", {theirs['memory']:.0f} MB"
        versus = [
            f"{peer_name}: {over}{seconds(theirs['time'])}{memory}",
            f"{over}{theirs['time'] / ours['time']:.0f}×",
        ]
    times = (seconds(ours[key]) for key in ("expressions", "latex"))
    row(title, seconds(ours["time"]), f"{ours['memory']:.0f} MB", *times, *versus, target)


def compare_imports():
    ours, theirs = in_turns(*(partial(run, "import", x, ()) for x in ("sympy_wordseries", "sympy")))
    ratio = f"{ours['time'] / theirs['time']:.2f} times as long"
    row(
        "import",
        seconds(ours["time"]),
        f"{ours['memory']:.0f} MB",
        "",
        "",
        f"SymPy: {seconds(theirs['time'])}",
        ratio,
        "1.3",
    )


def growth(title, name, small, large):
    jobs = (partial(run, "ours", name, args, finish=False) for args, _ in (small, large))
    first, second = in_turns(*jobs)
    ratios = (
        large[1] / small[1],
        second["time"] / first["time"],
        second["added"] / max(first["added"], 1),
    )
    row(title, *(f"{x:.1f}×" for x in ratios))


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="only the jobs whose title has this")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--timeout", type=float, default=120, help="seconds that a peer may take")
    parser.add_argument("--turns", type=int, default=MAX_TURNS, help="the most runs of a job")
    options = parser.parse_args()
    # As pip does on installing; a clone would otherwise time the compiler.
    compileall.compile_dir(
        importlib.util.find_spec("sympy_wordseries").submodule_search_locations[0], quiet=1
    )
    header("job", "time", "peak memory", "to SymPy", "to LaTeX", "peer", "ratio", "target")
    for job in JOBS:
        if options.only in job[0]:
            compare(*job, options)
    for title, *job in QUANTUM_JOBS:
        if options.only in (title := f"operators: {title}"):
            compare(title, *job, options, ("quantum", "quantum_peers"))
    if options.only in "import":
        compare_imports()
    header("growth", "words or terms", "time", "added memory")
    for job in GROWTH:
        if options.only in job[0]:
            growth(*job)


if __name__ == "__main__":
    main()
