"""Catalogue methods written out in random languages and conventions."""

import re

import sympy as sp

import sympy_wordseries as ws


def decimal(x, digits):
    real, imaginary = (f"{sp.N(y, digits + 10):.{digits}f}" for y in x.as_real_imag())
    if x.is_Rational and x.q in (1, 2, 4):
        return str(float(x))
    return f"{real}{'+' * (imaginary[0] != '-')}{imaginary}j" if x.as_real_imag()[1] else real


def columns(method, prefix=""):
    found = {"a": method.a, "b": method.b, "c": method.c, "g": method.g * any(method.g)}
    return {prefix + name: list(x) for name, x in found.items() if x}


def half_of(values, rng):
    """Of a palindrome of odd length, with its middle entry given, halved or left out."""
    half = values[: len(values) // 2 + 1]
    kind = rng.choice(["given", "halved", "implied"] if len(half) > 2 else ["given", "halved"])
    return half[:-1] + {"given": half[-1:], "halved": [half[-1] / 2], "implied": []}[kind]


def lists_of(method, rng):
    """Named lists that hold the method in one of the usual conventions."""
    if method.pre is not None or method.c or any(method.g):
        return columns(method) | (columns(method.pre, "pre_") if method.pre else {})
    side, is_symmetric = rng.choice([1, 1, -1]), method.is_symmetric()
    if isinstance(method, ws.Composition) and rng.random() < 0.6:
        weights = list(method.gamma)
        if is_symmetric and rng.random() < 0.7:
            is_odd = len(weights) % 2
            weights = (half_of(weights, rng) if is_odd else weights[: len(weights) // 2])[::side]
        return {rng.choice(["w", "weights", "steps"]): weights}
    flows = method.flows
    times, first = [x.time for x in flows], flows[0].part
    is_half = is_symmetric and rng.random() < 0.6
    times = half_of(times, rng) if is_half else times
    side = side if is_half else 1
    if rng.random() < 0.25 and len(times) > 2:
        return {rng.choice(["coefficients", "seq"]): times[::side]}
    a, b = (times[::2], times[1::2])[:: 1 if first == "A" else -1]
    if first == "B" and not is_half and len(a) == len(b) == 1:
        a = [sp.S.Zero, *a]
    names = rng.choice([("c", "d"), ("my_a", "my_b"), ("drifts", "kicks"), ("alpha", "beta")])
    return dict(zip(names, (a[::side], b[::side]), strict=True))


def in_latex(x):
    return re.sub(r"(\d{5})(?=\d)", r"\1\\,", x).replace("j", "i")


def in_fortran(x, suffix):
    parts = [y + suffix for y in re.findall(r"[-+]?[\d.]+", x)]
    return parts[0] if len(parts) == 1 else f"({parts[0]}, {parts[1]})"


def each(pattern, name, values, first=1):
    return "\n".join(pattern.format(name=name, n=n, x=x) for n, x in enumerate(values, first))


LANGUAGES = {
    "python": lambda name, xs: f"self.{name} = np.array([{', '.join(xs)}], dtype=float)",
    "python tuple": lambda name, xs: (
        f"{name.upper()} = (\n" + each("    {x},  # {n}", name, xs) + "\n)"
    ),
    "c": lambda name, xs: (
        f"static const double {name}[{len(xs)}] = {{{', '.join(xs)}}}; // one part"
    ),
    "c entries": lambda name, xs: each("  tab->{name}[{n}] = REAL_C({x});", name, xs, 0),
    "c macros": lambda name, xs: each("#define {name}{n} ({x})", name.upper(), xs),
    "fortran": lambda name, xs: (
        f"real(dp), parameter :: {name}({len(xs)}) = (/ "
        + ", &\n    ".join(in_fortran(x, "_dp") for x in xs)
        + " /)"
    ),
    "fortran entries": lambda name, xs: each(
        "      {name}({n})={x}", name.upper(), [in_fortran(x, "D0") for x in xs]
    ),
    "julia": lambda name, xs: each("{name}{n} = convert(T, {x})", name, xs).replace("j", "im"),
    "matlab": lambda name, xs: f"{name} = [" + " ...\n  ".join(xs) + "];",
    "rust": lambda name, xs: f"const {name.upper()}: [f64; {len(xs)}] = [{', '.join(xs)}];",
    "mathematica": lambda name, xs: f"{name} = {{{', '.join(xs)}}};".replace("j", " I"),
    "maple": lambda name, xs: f"{name} := [{', '.join(xs)}]:".replace("j", "*I"),
    "latex": lambda name, xs: each("{name}_{{{n}}} &= {x}, \\\\", name, map(in_latex, xs)),
}


def written(method, rng, most=40):
    """The numbers as text, list by list, and a function that sets them in a random language."""
    digits = min(method.digits or 25, most)
    lists = {name: [decimal(x, digits) for x in xs] for name, xs in lists_of(method, rng).items()}
    language = LANGUAGES[rng.choice(sorted(LANGUAGES))]
    return lists, lambda: "\n".join(language(name, xs) for name, xs in lists.items()) + "\n"


def mistype(lists, rng):
    """Change one digit in the first half of a number. Returns its new text, if there is one."""
    places = [(xs, n) for xs in lists.values() for n, x in enumerate(xs) if len(x) > 6]
    if not places:
        return None
    xs, n = rng.choice(places)
    number = re.match(r"-?\d+\.(\d+)", xs[n])
    at = number.start(1) + rng.randrange(len(number[1]) // 2)
    xs[n] = xs[n][:at] + rng.choice([x for x in "0123456789" if x != xs[n][at]]) + xs[n][at + 1 :]
    return xs[n]
