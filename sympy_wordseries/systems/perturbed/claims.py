"""What the normal form of a system claims, read from its public results."""

from __future__ import annotations

import warnings
from dataclasses import replace
from random import Random
from typing import Any

import sympy as sp

from ...algebra.symbolic import Edit
from ...scalars.substitution import GuardedChange
from ...storage import call_of
from ...text.verification import Verification
from ..kinds import Exprs, added
from ..stand_ins import masked
from ..verifying import Claim, verify_claim
from .normal_modes import Frame
from .saddles import Saddle
from .small_terms import BY_DEGREE


def verify_normal_form(form: Any, original: Any, values: Any) -> Verification:
    """`original` is what the system is a Taylor polynomial of, or None."""
    system, frame = form.system, form.system.rep.frame
    names = [tuple(sp.Dummy(x) for _ in frame.with_actions) for x in ("J", "theta")]
    claim, parameter = _claim(form, *names), system.rep.parameter
    if original is not None:
        claim = replace(claim, old=original)
    regime = form.assumptions, call_of(system)[1].get("near")
    if claim.small or (parameter == BY_DEGREE and len(frame.expanded) == len(system.variables)):
        return verify_claim(claim, values, *regime)
    return verify_claim(_claim(_with_parameter(form), *names), values, *regime, summed=claim)


def original_after(edit: Edit, original: Any, system: Any) -> Any:
    """Only a substitution for symbols is sure to do the same to a function and to its series."""
    if original is None or not isinstance(edit, GuardedChange):
        return None
    original, series = (
        sp.Tuple(*original),
        sp.Tuple(*added(system.rep.unperturbed, system.rep.given)),
    )
    images = {x: edit.change(x) for x in original.free_symbols | series.free_symbols}
    is_plain = all(edit.change(x) == x.xreplace(images) for x in series)
    return tuple(original.xreplace(images)) if is_plain else None


def _with_parameter(form: Any) -> Any:
    """The same normal form with a parameter that shows the orders."""
    system, small = form.system, sp.Dummy("order", positive=True)
    factor, perturbation = small, system.rep.given
    if system.rep.parameter == BY_DEGREE:
        scaled = {x: x0 + small * (x - x0) for x, x0 in system.rep.frame.equilibrium.items()}
        perturbation = [x.subs(scaled, simultaneous=True) for x in perturbation]
        factor = small**-system.rep.kind.linear_degree
    (unperturbed, _), keywords = call_of(system)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they were all given the first time
        marked = system.rep.kind.shaped([factor * x for x in perturbation])
        twin = type(system)(unperturbed, marked, **keywords | {"parameter": small})
        return twin.normal_form(form.length, form.gauge, keep=form.keep)


def _claim(form: Any, actions: Exprs, angles: Exprs) -> Claim:
    system, frame = form.system.rep, form.system.rep.frame
    variables, hamiltonian = system.variables, system.kind.is_hamiltonian
    claim = Claim(
        variables,
        hamiltonian,
        form.length,
        small=system.parameter if isinstance(system.parameter, sp.Symbol) else None,
        old=added(system.unperturbed, system.given),
        new=(form.hamiltonian,) if hamiltonian else tuple(form.field),
        change=tuple(form.change[x] for x in form.system.variables),
        inverse=tuple(form.inverse_change[x] for x in form.system.variables),
        time=system.time,
        symmetry=() if form.keep else _turning(frame, system.kind.vector_field(system.unperturbed)),
        invariants=tuple(form.invariants) if hamiltonian else (),
        centre=frame.equilibrium,
        displacement=_displacement(frame),
    )
    if system.truncate is not None:
        claim.old, claim.truncated = system.unperturbed, (system.given, system.truncate)
    if not frame.rotors:
        claim.coordinates, stated = (
            _polar(frame, actions, angles),
            form.in_actions(list(actions), angles),
        )
        stated = masked(stated, variables)
        claim.energy = (stated,) if hamiltonian else ()
        claim.rates = _hamiltons_equations(stated, actions, angles) if hamiltonian else stated
    return claim


def _turning(frame: Frame, field: Exprs) -> Exprs:
    """The unperturbed field without its drifts. A field's frequencies are held at one point."""
    if frame.motions.tuning and not frame.hamiltonian:
        return ()
    point = {x: y for x, y in frame.regime.point.items() if x.has(*frame.variables)}
    rates = {u: frame.drift_of(u) for u in frame.drifts}
    return tuple(
        rate.xreplace(point)
        if x in frame.angles and not frame.hamiltonian
        else rate - sum(frame.backward.get(x, x).diff(u) * v for u, v in rates.items())
        for x, rate in zip(frame.variables, field, strict=True)
    )


def _hamiltons_equations(energy: Any, actions: Exprs, angles: Exprs) -> dict[Any, Any]:
    """These hold only if the actions are true ones, with the right sign and scale."""
    return {theta: energy.diff(J) for J, theta in zip(actions, angles, strict=True)}


def _displacement(frame: Frame) -> dict[Any, Any]:
    """Each mode gets an action of about 1, so that no choice of units hides one."""
    random = Random(1)
    free = [*frame.forward, *(x for x in frame.expanded if x not in frame.backward)]
    step = {x: sp.Rational(random.randrange(400, 1400), 1009) for x in free}
    for mode in frame.oscillators:
        size = sp.Pow((mode.mass * mode.frequency) ** 2, sp.Rational(-1, 4), evaluate=False)
        step[mode.Q] *= size
        step[mode.P] *= size * mode.frequency
    for saddle in frame.saddles:
        size = _balance(frame, saddle)
        for pair, scale in ((saddle.x, size), (saddle.y, 1 / size)):
            real, imaginary = step[pair[0]], sp.I * sum(step[z] for z in pair[1:])
            conjugates = scale * (real + imaginary), scale * (real - imaginary)
            step |= dict(zip(pair, conjugates, strict=False))
    return {x: frame.backward.get(x, x).xreplace(step) for x in frame.expanded}


def _balance(frame: Frame, saddle: Saddle) -> Any:
    """The scale of x at which it moves the variables about as far as y does at the reciprocal."""

    def reach(pair: Exprs) -> Any:
        return sum(y.diff(pair[0]) * y.diff(pair[-1]) for y in frame.backward.values())

    ratio = sp.expand(reach(saddle.y)) / sp.expand(reach(saddle.x))
    return sp.Pow(ratio, sp.Rational(1, 4), evaluate=False)


def _polar(frame: Frame, actions: Exprs, angles: Exprs) -> dict[Any, Any]:
    """From Q = sqrt(2 J / (mass omega)) sin(theta)."""
    shift = {x: x - x0 for x, x0 in frame.origin.items()}
    coordinates = {y: frame.in_variables(Y) for y, Y in frame.renamed.items()}
    names = dict(zip(frame.with_actions, zip(actions, angles, strict=True), strict=True))
    for saddle in frame.saddles:
        linear = {z: frame.in_variables(z) for z in saddle.x + saddle.y}
        for n, functions in enumerate((saddle.actions(), saddle.angles())):
            coordinates |= {names[x][n]: f.xreplace(linear) for x, f in functions.items()}
    for mode in frame.oscillators:
        J, theta = names[mode]
        sine, speed = (frame.forward[x].xreplace(shift) for x in (mode.Q, mode.P))
        cosine = speed / mode.frequency
        square = sine**2 + cosine**2
        coordinates[J] = mode.mass * mode.frequency * square / 2
        phase = (cosine + sp.I * sine) * sp.Pow(square, -sp.S.Half, evaluate=False)
        coordinates[theta] = -sp.I * sp.log(phase, evaluate=False)
    return coordinates
