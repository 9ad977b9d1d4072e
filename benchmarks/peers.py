"""The same jobs, done by other programs.

Each imports what it needs, and returns the work to be timed. That ends with SymPy expressions or
with text, and returns a fingerprint to take.
"""

import functools
import math
import re

from . import answers


def _noncommutative_product(flows, order):
    import sympy as sp

    h, product = sp.Symbol("h"), sp.S.One
    for exponent in flows:
        factor = sum((h * exponent) ** k / sp.factorial(k) for k in range(order + 1))
        product = _truncated(product * factor, h, order)
    return product, h


def _truncated(expr, h, order):
    import sympy as sp

    return sp.Add(*(x for x in sp.expand(expr).args if x.as_coeff_exponent(h)[1] <= order))


def _by_word(expr):
    import sympy as sp

    terms = {}
    for term in sp.Add.make_args(expr):
        scalars, letters = term.args_cnc()
        word = "".join(str(x) * int(k) for x, k in (y.as_base_exp() for y in letters))
        terms.setdefault(word, []).append(sp.Mul(*scalars))
    return {word: sp.Add(*parts) for word, parts in terms.items()}


def conditions_by_hand(stages, order):
    import sympy as sp

    def work():
        A, B = sp.symbols("A B", commutative=False)
        flows = [
            sp.Symbol(f"{x}{j + 1}") * X for j in range(stages) for x, X in (("a", A), ("b", B))
        ]
        product, h = _noncommutative_product(flows, order)
        sides = _by_word(product.xreplace({h: 1}))
        words = answers.lyndon_words(order)
        return lambda: answers.of_words((w, answers.of_polynomial(sides[w])) for w in words)

    return work


def modified_hamiltonian_by_hand(length):
    """The logarithm in noncommutative symbols, then Dynkin's formula with shared brackets."""
    import sympy as sp

    def work():
        (A, B), (q, p) = sp.symbols("A B", commutative=False), sp.symbols("q p")
        parts = {"A": p**2 / 2, "B": sp.Function("V")(q)}
        step, h = _noncommutative_product([A / 2, B, A / 2], length)
        logarithm = sp.S.Zero
        for k in range(length, 0, -1):
            logarithm = _truncated(
                (step - 1) * (sp.Rational(1, k) - logarithm) + h ** (length + 1), h, length - k + 1
            )

        @functools.cache
        def bracket(word):
            if len(word) == 1:
                return parts[word]
            f, g = parts[word[-1]], bracket(word[:-1])
            return sp.expand(f.diff(q) * g.diff(p) - f.diff(p) * g.diff(q))

        terms = (c / h * bracket(word) / len(word) for word, c in _by_word(logarithm).items())
        energy = sp.expand(sp.Add(*terms))
        return lambda: answers.of_polynomial(energy)

    return work


def bodies_by_diff(potential, count, length):
    """The known term in h**2, with each force formed once and nothing expanded."""
    import sympy as sp

    from .bodies import system

    assert length == 3

    def work():
        (T, V, q, p), h = system(potential, count), sp.Symbol("h")
        velocities, slopes = [T.diff(x) for x in p], [V.diff(x) for x in q]
        along = sp.Add(*(v * slope for v, slope in zip(velocities, slopes, strict=True)))
        curvature = sp.Add(*(v * along.diff(x) for v, x in zip(velocities, q, strict=True)))
        squares = sp.Add(*(f**2 * v.diff(x) for f, v, x in zip(slopes, velocities, p, strict=True)))
        energy = T + V + h**2 * (squares / 12 - curvature / 24)
        return lambda: answers.by_power(energy, h)

    return work


def _roughpy_words(tensor):
    for item in tensor:
        yield re.sub("[(),]", "", str(item.key())).replace("1", "A").replace("2", "B"), item.value()


def _roughpy_polynomial(text):
    total = 0
    for number, monomial in re.findall(r"(-?[0-9/]+)\(([^)]*)\)", text):
        powers = re.findall(r"([ab][0-9]+)(?:\^([0-9]+))?", monomial)
        total += answers.residue(number) * math.prod(
            answers.value_of(x) ** int(k or 1) for x, k in powers
        )
    return total % answers.PRIME


def conditions_by_roughpy(stages, order):
    import roughpy as rp

    def work():
        context, product = rp.get_context(2, order, rp.RationalPoly), None
        for name in (f"{x}{j + 1}" for j in range(stages) for x in "ab"):
            unknown = rp.Monomial(name)
            flow = rp.FreeTensor(
                [int(k) * unknown for k in (0, "a" in name, "b" in name)], ctx=context
            )
            product = flow.exp() if product is None else product * flow.exp()
        wanted = set(answers.lyndon_words(order))
        texts = {w: str(x) for w, x in _roughpy_words(product) if w in wanted}
        return lambda: answers.of_words((w, _roughpy_polynomial(x)) for w, x in texts.items())

    return work


def bch_by_roughpy(degree):
    import roughpy as rp

    def work():
        context = rp.get_context(2, degree, rp.Rational)
        lie = context.cbh([rp.Lie([1, 0], ctx=context), rp.Lie([0, 1], ctx=context)])
        str(lie)
        return lambda: answers.of_words(_roughpy_words(context.lie_to_tensor(lie)))

    return work


def henon_heiles_by_celmech(squares, degree):
    import numpy as np
    from celmech.poisson_series import PoissonSeries, PSTerm, birkhoff_normalize

    def work():
        omega, unit, none = np.sqrt(squares), np.eye(2, dtype=int), [0, 0]

        def term(c, k, kbar):
            return PSTerm(c, k, kbar, [], []).as_series()

        q1, q2 = (
            term((2 * f) ** -0.5, e, none) + term((2 * f) ** -0.5, none, e)
            for f, e in zip(omega, unit, strict=True)
        )
        H = {n: PoissonSeries(2, 0) for n in range(degree + 1)}
        H[2] = term(omega[0], unit[0], unit[0]) + term(omega[1], unit[1], unit[1])
        H[3] = q1 * q1 * q2 + q2 * q2 * q2 * (-1 / 3)
        resonances = [np.array([1, -1])] if squares[0] == squares[1] else []
        _, form = birkhoff_normalize(omega, H, degree, resonances)
        str([(t.C, t.k.tolist(), t.kbar.tolist()) for x in form.values() for t in x.terms])
        x, empty = np.sqrt(answers.ACTIONS) * np.exp(-1j * np.array(answers.ANGLES)), np.array([])
        return lambda: [float(form[n](x, empty, empty).real) for n in range(4, degree + 1, 2)]

    return work


def shuffle_by_sage(left, right):
    import sage.all__sagemath_combinat
    import sage.all__sagemath_modules  # noqa: F401
    from sage.algebras.shuffle_algebra import ShuffleAlgebra
    from sage.combinat.words.word import Word
    from sage.rings.rational_field import QQ

    def work():
        algebra = ShuffleAlgebra(QQ, "ab")
        product = algebra(Word(left)) * algebra(Word(right))
        str(product)
        return lambda: answers.of_words(("".join(word), c) for word, c in product)

    return work
