"""Word series for dynamical systems and their numerical integrators, on SymPy."""

from .algebra.b_series import BSeries
from .algebra.expansions import bch, zassenhaus
from .algebra.family import CommutatorSum, DynkinForm, Family, LieElement
from .algebra.integrals import iterated_integrals, magnus
from .algebra.lyndon import lyndon_words
from .algebra.membership import ShuffleRelation
from .algebra.word import ShuffleElement, Word, shuffle
from .errors import (
    AssumptionWarning,
    LimitError,
    ReadingWarning,
    ResonanceError,
    SmallDivisorWarning,
    WordSeriesError,
)
from .operators.conversion import to_matrix
from .operators.driven import FloquetExpansion, floquet
from .operators.perturbed_operator import PerturbedOperator
from .operators.schrieffer_wolff import OperatorNormalForm
from .operators.split_operator import SplitOperator
from .oscillatory.evolution import flow, local_error, step
from .oscillatory.extended import ExtendedFamily
from .oscillatory.fourier_modes import Modes
from .oscillatory.modified import modified_system, processor
from .oscillatory.normal_forms import NormalForm, normal_form
from .oscillatory.resonant_steps import Resonance, Resonances, resonances
from .output.documents import to_latex
from .output.plots import plot_drift, plot_energy_error
from .output.programs import to_code
from .output.work_precision import plot_work_precision
from .settings import configure
from .splitting.catalogue import Catalogue, method, methods
from .splitting.certificate import Certificate
from .splitting.conditions import OrderConditions, order_conditions
from .splitting.counting import count_conditions
from .splitting.error_bound import ErrorBound
from .splitting.gauss import saba, sbab
from .splitting.method import Composition, Splitting
from .splitting.quadrature import QuadratureConditions, quadrature_conditions
from .splitting.reading import read_method
from .splitting.report import MethodReport
from .splitting.solutions import Solutions
from .systems.bracket_series import BracketSeries
from .systems.perturbed.averaging import AveragedField, average
from .systems.perturbed.birkhoff import birkhoff, poincare_dulac
from .systems.perturbed.centre_manifolds import CentreManifold
from .systems.perturbed.perturbed_systems import PerturbedField, PerturbedHamiltonian
from .systems.perturbed.system_normal_form import SystemNormalForm
from .systems.split.separable import TreeHamiltonian, modified_hamiltonian
from .systems.split.split_systems import SplitField, SplitHamiltonian
from .text.ordering import Ordered, ordered
from .text.verification import Verification

__all__ = [
    "AssumptionWarning",
    "AveragedField",
    "BSeries",
    "BracketSeries",
    "Catalogue",
    "Certificate",
    "CommutatorSum",
    "Composition",
    "DynkinForm",
    "ErrorBound",
    "ExtendedFamily",
    "Family",
    "FloquetExpansion",
    "LieElement",
    "LimitError",
    "MethodReport",
    "Modes",
    "NormalForm",
    "OperatorNormalForm",
    "OrderConditions",
    "Ordered",
    "PerturbedField",
    "PerturbedHamiltonian",
    "PerturbedOperator",
    "QuadratureConditions",
    "ReadingWarning",
    "Resonance",
    "ResonanceError",
    "Resonances",
    "ShuffleElement",
    "ShuffleRelation",
    "SmallDivisorWarning",
    "Solutions",
    "SplitField",
    "SplitHamiltonian",
    "SplitOperator",
    "Splitting",
    "SystemNormalForm",
    "TreeHamiltonian",
    "Verification",
    "Word",
    "WordSeriesError",
    "average",
    "bch",
    "birkhoff",
    "poincare_dulac",
    "CentreManifold",
    "configure",
    "count_conditions",
    "floquet",
    "flow",
    "iterated_integrals",
    "local_error",
    "lyndon_words",
    "magnus",
    "method",
    "methods",
    "modified_hamiltonian",
    "modified_system",
    "normal_form",
    "order_conditions",
    "ordered",
    "plot_drift",
    "plot_energy_error",
    "plot_work_precision",
    "processor",
    "quadrature_conditions",
    "read_method",
    "resonances",
    "saba",
    "sbab",
    "shuffle",
    "step",
    "to_code",
    "to_latex",
    "to_matrix",
    "zassenhaus",
]
