"""The package's exceptions and its one warning."""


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
    sympy_wordseries.errors.LimitError: This job needs about 2.3e+18 words...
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


def brief(value: object, width: int = 80) -> str:
    """A value as an error message quotes it."""
    try:
        text = repr(value)
    except ValueError:  # an integer with more digits than Python will print
        return "a number too long to print"
    return text if len(text) <= width else text[: width - 3] + "..."
