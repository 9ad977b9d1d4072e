from .algebra.expansions import bch, zassenhaus
from .algebra.family import Family
from .algebra.integrals import iterated_integrals, magnus
from .algebra.lie import DynkinForm, LieElement
from .algebra.lyndon import lyndon_words
from .algebra.membership import ShuffleRelation
from .algebra.shuffles import ShuffleElement, shuffle
from .algebra.word import Word
from .errors import LimitError, ResonanceError, SmallDivisorWarning, WordSeriesError
from .settings import configure
