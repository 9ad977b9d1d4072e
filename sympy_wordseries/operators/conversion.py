"""The public way from operators to NumPy and SciPy matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .kinds import Cutoff, OperatorLike
from .sites import Sites, as_operator


def to_matrix(
    operator: OperatorLike | Sequence[OperatorLike],
    levels: Cutoff = None,
    *,
    sparse: bool = False,
) -> Any:
    """An operator as a complex NumPy array, or as a SciPy sparse array.

    The tensor factors are the rows of a matrix, then the bosons, the fermions and the spins, each
    sorted by name. A mode starts with the empty state, and a spin with the one where Z = 1.

    Args:
        operator: An operator with numbers for all its symbols, or a list of them.
        levels: How many levels to keep of every boson, or a dictionary such as ``{a: 20, b: 5}``.
        sparse: Whether to give a ``scipy.sparse.csr_array``.

    Returns:
        The matrix; for a list, the matrices on all the modes and spins that any of them has.

    >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
    >>> X, Z = ws.to_matrix([SigmaX(1), SigmaZ(2)])
    >>> (X + 2 * Z).real
    array([[ 2.,  0.,  1.,  0.],
           [ 0., -2.,  0.,  1.],
           [ 1.,  0.,  2.,  0.],
           [ 0.,  1.,  0., -2.]])
    """
    from .matrices import Basis  # loads NumPy

    listed = operator if isinstance(operator, (list, tuple)) else [operator]
    several = listed is operator and not any(type(x) is list for x in listed)  # rows of a matrix
    operators = [as_operator(x, "operator") for x in (listed if several else [operator])]
    basis = Basis(Sites(operators), levels)
    matrices = [basis.matrix(x, sparse) for x in operators]
    return matrices if several else matrices[0]
