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
from .splitting.catalogue import Catalogue, method, methods
from .splitting.composition import Composition
from .splitting.conditions import OrderConditions, order_conditions
from .splitting.counting import count_conditions
from .splitting.gauss import saba, sbab
from .splitting.method import Splitting
from .splitting.quadrature import QuadratureConditions, quadrature_conditions
from .splitting.reading import read_method
from .splitting.report import MethodReport
from .splitting.solutions import Solutions
