"""The package's exceptions and its warnings."""

from collections.abc import Callable


class WordSeriesError(ValueError):
    """Bad input. The message names the cause and the way out.

    >>> ws.lyndon_words("AB", -1)
    Traceback (most recent call last):
    sympy_wordseries.errors.WordSeriesError: length must be a whole number, 0 or more; got -1.
    """


class ResonanceError(WordSeriesError):
    """A divisor vanishes, so the formula that was asked for does not exist.

    >>> strang, modes = ws.method("Strang"), ws.Modes([-1, 1], omega=1)
    >>> ws.modified_system(strang, modes, 2 * sp.pi, length=1)
    Traceback (most recent call last):
    sympy_wordseries.errors.ResonanceError: h = 2*pi is a numerical resonance of the word (-1)...
    """


class LimitError(WordSeriesError):
    """The job is too large for the limit that `configure` sets, or for the memory that is left.

    >>> ws.bch(60)
    Traceback (most recent call last):
    sympy_wordseries.errors.LimitError: This job needs about 5.8e+17 words...
    """


class SmallDivisorWarning(UserWarning):
    """Floating-point frequencies nearly cancel, so a normal form divides by very little.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = ws.normal_form(ws.Modes([(1, -1)], omega=(1.0, 1.0000001)), length=1)
    >>> caught[0].category.__name__
    'SmallDivisorWarning'
    """


class ReadingWarning(UserWarning):
    """A coefficient file was not taken as written, or some of it was left out.

    >>> import pathlib, tempfile, warnings
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as seen:
    ...     warnings.simplefilter("always")
    ...     path = pathlib.Path(folder, "half.txt")
    ...     _ = path.write_text("a = 1/2\\nb = 1")
    ...     _ = ws.read_method(path)
    >>> str(seen[0].message).partition("half.txt: ")[2]
    'It is read as "half, middle given": the table is half of a symmetric one; ...'
    """


class AssumptionWarning(UserWarning):
    """A result rests on a choice that the input left open, such as the regime of its parameters.

    >>> import warnings
    >>> q, p, k = sp.symbols("q p k")
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = ws.birkhoff((p**2 + (1 - k) * q**2) / 2, [q], [p], degree=2)
    >>> print(caught[0].message)
    The result depends on the regime of the parameters, and holds where 1 - k > 0...
    """


def brief(value: object, width: int = 80, printer: Callable[[object], str] = repr) -> str:
    """A value as an error message quotes it."""
    try:
        text = printer(value)
    except ValueError:  # an integer with more digits than Python will print
        return "a number too long to print"
    return text if len(text) <= width else text[: width - 3] + "..."
