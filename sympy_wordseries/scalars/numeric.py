"""SymPy expressions as fast NumPy functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import WordSeriesError


def numpy_function(
    exprs: Sequence[sp.Expr], variables: Sequence[sp.Expr]
) -> Callable[..., list[Any]]:
    """A function of numbers or arrays, one for each variable, that returns all the values.

    Sums are evaluated by Horner's rule, one short statement at a time: ``lambdify`` is slow on
    thousands of terms, and Python cannot compile them as one expression.
    """
    program = _Program()
    results = [program.sum_of(expr) for expr in exprs]
    atoms = list(program.atoms)
    found = set().union(*(x.free_symbols | x.atoms(AppliedUndef) for x in atoms))
    if unknown := found - set(variables):
        names = ", ".join(sorted(map(str, unknown)))
        raise WordSeriesError(f"Numerical work needs values for {names}. Substitute them first.")
    inputs = "".join(f"a{n}, " for n in program.atoms.values())
    body = "".join(f"    {line}\n" for line in program.lines)
    namespace: dict[str, Any] = {}
    exec(f"def values({inputs}):\n{body}    return [{', '.join(results)}]", namespace)
    values = namespace["values"]
    if set(atoms) <= set(variables):
        places = [list(variables).index(atom) for atom in atoms]
        return lambda *x: values(*[x[n] for n in places])
    leaves = sp.lambdify(list(variables), atoms, cse=True, dummify=True)
    return lambda *x: values(*leaves(*x))


def _has_sum_as_factor(term: Any) -> bool:
    return any(x.as_base_exp()[0].is_Add for x in sp.Mul.make_args(term))


class _Program:
    """Generated code holds only its own names and float literals, never text from an expression."""

    def __init__(self) -> None:
        self.atoms: dict[Any, int] = {}
        self._names: dict[Any, int] = {}
        self.lines: list[str] = []
        self._sums = 0

    def sum_of(self, expr: sp.Expr) -> str:
        terms = [self._term(term) for term in sp.Add.make_args(expr)]
        self._horner(terms, 0)
        self._sums += 1
        self.lines.append(f"s{self._sums} = t0")
        return f"s{self._sums}"

    def _term(self, term: sp.Expr) -> tuple[complex, list[int]]:
        number, factors = 1 + 0j, []
        factor: Any
        for factor in sp.Mul.make_args(term):
            if factor.is_number and not factor.has(AppliedUndef):
                number *= float(factor) if factor.is_Number else complex(factor)
                continue
            whole = factor.is_Pow and factor.exp.is_Integer and 0 < factor.exp < 50
            base, power = factor.args if whole else (factor, 1)
            factors += [self._name(base)] * int(power)
        return number, sorted(factors)

    def _name(self, base: Any) -> int:
        """Sums of sums are computed here, each once: ``lambdify`` would visit every copy."""
        if base not in self._names:
            if base.is_Add and any(map(_has_sum_as_factor, base.args)):
                value = self.sum_of(base)
                self.lines.append(f"a{len(self._names)} = {value}")
            else:
                self.atoms[base] = len(self._names)
            self._names[base] = len(self._names)
        return self._names[base]

    def _horner(self, terms: list[tuple[complex, list[int]]], depth: int) -> None:
        """Leave the sum in t{depth}; all terms share their first `depth` factors."""
        constant = sum(number for number, factors in terms if len(factors) == depth) + 0j
        groups: dict[int, list[tuple[complex, list[int]]]] = {}
        for term in terms:
            if len(term[1]) > depth:
                groups.setdefault(term[1][depth], []).append(term)
        so_far = (
            f"{constant if constant.imag else constant.real!r}" if constant or not groups else ""
        )
        for atom, group in groups.items():
            self._horner(group, depth + 1)
            self.lines.append(f"t{depth} = {so_far}{' + ' * bool(so_far)}a{atom} * t{depth + 1}")
            so_far = f"t{depth}"
        if not groups:
            self.lines.append(f"t{depth} = {so_far}")
