"""The rows of the tables. A job is named by its module and its function."""

from typing import NamedTuple


class Job(NamedTuple):
    title: str
    answer: str  # what the user has in hand when the time ends
    ours: str
    args: tuple = ()
    target: str = ""
    peer: str = ""  # its name
    theirs: str = ""


class Growth(NamedTuple):
    """A job's arguments at two sizes, each with the words, terms or pairs that it has."""

    title: str
    ours: str
    small: tuple
    large: tuple


HAND, DIFF = "SymPy by hand", "SymPy's diff"
CONDITIONS = ("conditions", "--stages", "10", "--order", "8", "--format")

# fmt: off
JOBS = [
    Job("order conditions, 4 stages, order 4", "SymPy", "ours.conditions", (4, 4),
        "", HAND, "peers.conditions_by_hand"),
    Job("order conditions, 8 stages, order 6", "SymPy", "ours.conditions", (8, 6),
        "1000×", HAND, "peers.conditions_by_hand"),
    Job("order conditions, 10 stages, order 8", "text", "ours.conditions_as_text", (10, 8),
        "50×, 300 MB", "roughpy", "peers.conditions_by_roughpy"),
    Job("order conditions, 10 stages, order 8", "SymPy", "ours.conditions", (10, 8)),
    Job("the command, 10 stages, order 8, with its import", "text", "starts.command",
        (*CONDITIONS, "text"), "2 s"),
    Job("the command, 10 stages, order 8, with its import", "JSON", "starts.command",
        (*CONDITIONS, "json"), "2 s"),
    Job("Hénon–Heiles 1:1, degree 16", "SymPy", "ours.henon_heiles", ((1, 1), 16),
        "100×", "celmech", "peers.henon_heiles_by_celmech"),
    Job("Hénon–Heiles 1:√2, degree 10", "SymPy", "ours.henon_heiles", ((1, 2), 10),
        "10×", "celmech", "peers.henon_heiles_by_celmech"),
    Job("Hénon–Heiles, symbolic ω, degree 8", "SymPy", "ours.henon_heiles", (None, 8), "10 s"),
    Job("BCH, degree 16", "text", "ours.bch", (16,), "20×", "roughpy", "peers.bch_by_roughpy"),
    Job("BCH, degree 20", "text", "ours.bch", (20,), "2 s, 1 GB"),
    Job("BCH, degree 24", "text", "ours.bch", (24,), "4 GB"),
    Job("shuffle of two words of 10 letters", "text", "ours.shuffle", ("abaabbabab", "babbaababb"),
        "300×", "passagemath", "peers.shuffle_by_sage"),
    Job("κ and β̂, 3 letters, length 10", "LaTeX", "ours.normal_form", (10,), "3 s"),
    Job("κ and β̂, 6 generic letters", "LaTeX", "ours.general_formula", (), "5 s"),
    Job("Strang's β̃ in closed form, length 4", "LaTeX", "ours.modified_system", (4,), "5 s"),
    Job("five oscillators, two-letter Hamiltonian as a function", "SymPy", "ours.five_oscillators",
        (), "10 s"),
    Job("modified Hamiltonian of p²/2 + V through h⁸", "SymPy", "ours.modified_hamiltonian", (9,),
        "50×", HAND, "peers.modified_hamiltonian_by_hand"),
    Job("three gravitating bodies, Strang through h²", "SymPy", "ours.bodies", ("gravity", 3, 3),
        "2 s", DIFF, "peers.bodies_by_diff"),
    Job("three gravitating bodies, Strang through h⁴", "SymPy", "ours.bodies", ("gravity", 3, 5),
        "30 s"),
    Job("ten Lennard-Jones atoms, Strang through h²", "SymPy", "ours.bodies",
        ("Lennard-Jones", 10, 3), "1×", DIFF, "peers.bodies_by_diff"),
    Job("floats: L4 in space, degree 10, in actions", "SymPy", "equilibria.l4", (10,)),
    Job("floats: L4 in space, degree 12, in actions", "SymPy", "equilibria.l4", (12,), "4 s"),
    Job("floats: L4 in space, degree 16, in actions", "SymPy", "equilibria.l4", (16,), "90 s"),
    Job("floats: chain of 10 particles, degree 4", "SymPy", "equilibria.chain", (10,)),
    Job("floats: chain of 16 particles, degree 4", "SymPy", "equilibria.chain", (16,), "4 s"),
    Job("floats: chain of 32 particles, degree 4", "SymPy", "equilibria.chain", (32,), "60 s"),
    Job("order of the 35-stage table", "a number", "ours.order_of_table", (), "1 s"),
    Job("search: 7 steps, order 6, 50 digits", "text", "ours.seven_steps", (), "120 s"),
    Job("search: 6 stages, order 4, least error", "text", "ours.six_stages", (), "120 s"),
    Job("operators: quartic oscillator, order 5", "SymPy", "quantum.quartic", (5,),
        "30×", "pymablock", "quantum_peers.quartic"),
    Job("operators: quartic oscillator, order 20", "SymPy", "quantum.quartic", (20,), "30 s"),
    Job("operators: Rabi model, order 4", "SymPy", "quantum.rabi", (4,),
        "10×", "pymablock", "quantum_peers.rabi"),
    Job("operators: Rabi model, order 8", "SymPy", "quantum.rabi", (8,), "3 s"),
    Job("operators: driven qubit, order 6", "SymPy", "quantum.driven_qubit", (6,),
        "30×", "pymablock", "quantum_peers.driven_qubit"),
    Job("operators: transmon and resonator, order 4", "SymPy", "quantum.transmon", (4,),
        "3×", "pymablock", "quantum_peers.transmon"),
    Job("operators: 100 Heisenberg spins, Strang to h²", "SymPy", "quantum.heisenberg", (100, 3),
        "30×", "openfermion", "quantum_peers.heisenberg"),
    Job("operators: 100 Heisenberg spins, Strang to h⁴", "SymPy", "quantum.heisenberg", (100, 5),
        "5 s"),
    Job("import", "", "starts.package", (), "0.77×", "SymPy", "starts.sympy"),
]
GROWTH = [
    Growth("order conditions: order 8, 10 and 14 stages", "ours.conditions_as_text",
           ((10, 8), 611_268), ((14, 8), 5_266_629)),
    Growth("κ and β̂: lengths 9 and 11", "ours.normal_form", ((9,), 29_524), ((11,), 265_720)),
    Growth("BCH: degrees 17 and 20", "ours.bch", ((17,), 262_143), ((20,), 2_097_151)),
    Growth("β̃: lengths 5 and 7", "ours.modified_system", ((5,), 364), ((7,), 3_280)),
    Growth("floats: chains of 15 and 32 particles", "equilibria.chain",
           ((15,), 9_412), ((32,), 89_406)),  # the terms of the generators
    Growth("Lennard-Jones: 10 and 100 atoms", "ours.bodies",
           (("Lennard-Jones", 10, 3), 45), (("Lennard-Jones", 100, 3), 4950)),
]
# fmt: on
