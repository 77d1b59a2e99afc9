"""Whether a circuit's formulas are analytic in a rectangle, as counting its resonances demands.

Each operation is examined from the innermost outwards, so its operand is known to be analytic. A
divisor must have no zero, which the argument principle tells however weak the pole would be. The
operand of a root or a logarithm keeps off the cut inside the rectangle if it does on the border.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphpde.arrays import Complexes, batches, distinct_rows
from graphpde.errors import InputError
from graphpde.formulas import FUNCTIONS
from graphpde.problems.circuits.circuit import Circuit
from graphpde.problems.circuits.coefficients import Family
from graphpde.secular.resonances.samples import Samples
from graphpde.secular.resonances.search import Blocked, enclose, zeros_in

_POLE, _CUT = "a pole", "a branch cut"
_ENTIRE: list[Any] = [np.add, np.subtract, np.multiply, np.negative, np.positive]
_ENTIRE += [np.exp, np.expm1, np.sin, np.cos, np.sinh, np.cosh, np.sinc]
_ENTIRE += [FUNCTIONS["erf"][0], FUNCTIONS["erfc"][0]]

# A function has a pole where this is 0, or a cut where this is real and not positive.
_SINGULAR: dict[Any, tuple[str, Any]] = {
    FUNCTIONS[name][0]: (kind, critical)
    for names, kind, critical in [
        ("tan", _POLE, np.cos),
        ("tanh sech", _POLE, np.cosh),
        ("sqrt log log2 log10", _CUT, lambda z: z),
        ("log1p", _CUT, lambda z: 1 + z),
        ("asin acos atanh", _CUT, lambda z: 1 - z * z),
        ("atan asinh", _CUT, lambda z: 1 + z * z),
        ("acosh", _CUT, lambda z: z - 1),
    ]
    for name in names.split()
}
_ARCS = 16  # on an upright side, to begin with
_LOCATED = 8  # up to so many poles are found, for the message
_LARGEST = 1e250  # a long delay e^(−sT) passes this not far to the left


class _Risk(NamedTuple):
    name: str
    kind: str
    critical: Callable[[Complexes], Complexes]  # (rows, s)
    rows: int


def singularity(circuit: Circuit, lower: complex, upper: complex) -> str | None:
    """What is not analytic between these corners, in words."""
    spacing = (upper - lower).imag / _ARCS
    for risk in _risks(circuit, (lower + upper) / 2):
        samples = Samples(partial(_logarithm, risk))
        try:
            box = enclose(samples, lower, upper, spacing)
        except Blocked as obstacle:
            return f"{risk.name} has {risk.kind} or overflows near s = {_tidy(obstacle.s)}"
        if risk.kind == _CUT:
            crossing = _crossing(risk, *(samples["s"][end] for end in box.arcs[1:]))
            if crossing is not None:
                return f"{risk.name} has a branch cut through s = {_tidy(crossing)}"
        elif 0 < box.count[0] <= _LOCATED:
            poles = zeros_in(samples.logarithm, lower, upper, (0, 0), spacing).s
            return f"{risk.name} has a pole at s = {_tidy(poles[0])}"
        elif box.count[0]:
            return f"{risk.name} has {box.count[0]:,} poles"
    corners = np.array([lower, upper, lower.real + 1j * upper.imag, upper.real + 1j * lower.imag])
    for name, family in _families(circuit):
        if not (is_in_range := (abs(family.at(corners)) < _LARGEST).all(axis=0)).all():
            return f"{name} overflows near s = {_tidy(corners[is_in_range.argmin()])}"
    return None


def _tidy(s: complex) -> str:
    return f"{s if abs(s.real) > 1e-12 * abs(s) else complex(0, s.imag):.6g}"


def _families(circuit: Circuit) -> Iterator[tuple[str, Family]]:
    for what, coefficient in [*circuit.constants.items(), ("shunt", circuit.admittances.given)]:
        for family in coefficient.families:
            yield f"the {what} {family.formula.text!r:.80}", family


def _risks(circuit: Circuit, s: complex) -> Iterator[_Risk]:
    shunts = circuit.admittances
    for name, family in _families(circuit):
        for at, (kind, _) in enumerate(_critical_terms(family, name, np.array([s]))):
            yield _Risk(name, kind, partial(_critical_term, family, name, at), family.sets)
    if len(shunts.matched):
        series, parallel, _ = circuit.lines(np.empty(0, complex))
        columns = [column[shunts.matched] for column in (*series[:3], *parallel[:3])]
        edges = shunts.matched[distinct_rows(columns, len(shunts.matched))[0]]

        def ratio(s: Complexes) -> Complexes:
            z, y = (part.of(edges).at(s).T for part in circuit.lines(s)[:2])
            return np.divide(y, z, out=np.zeros_like(y), where=z != 0)

        yield _Risk("the matched shunt sqrt(Y/Z)", _CUT, ratio, len(edges))


def _critical_term(family: Family, name: str, at: int, s: Complexes) -> Complexes:
    return np.atleast_2d(_critical_terms(family, name, s)[at][1])


def _critical_terms(family: Family, name: str, s: Complexes) -> list[tuple[str, Complexes]]:
    """For each operation that can be singular, its kind and the value that decides."""
    formula, found = family.formula, []
    stack: list[tuple[Any, bool]] = []  # values, and whether they depend on s
    for (action, count), value in zip(
        formula.steps, formula.terms({**family.variables, "s": s}), strict=True
    ):
        operands, varies = zip(*stack[-count:], strict=True) if count else ((), ())
        stack[len(stack) - count :] = [(value, action == "s" or any(varies))]
        if not any(varies) or action in _ENTIRE or (action is np.where and not varies[0]):
            continue
        if action is np.divide:
            found += [(_POLE, operands[1])] if varies[1] else []
        elif action in (np.power, np.pow):
            is_whole = not varies[1] and (operands[1] == np.round(operands[1].real)).all()
            if varies[0] and not (is_whole and (operands[1].real >= 0).all()):
                found.append((_POLE if is_whole else _CUT, operands[0]))
        elif action in _SINGULAR:
            kind, critical = _SINGULAR[action]
            with np.errstate(all="ignore"):
                found.append((kind, critical(operands[0])))
        else:
            raise InputError(
                f"{name} is not an analytic function of s, so resonances cannot be counted: "
                "keep s out of abs, sign, rounding and conditions"
            )
    return found


def _logarithm(risk: _Risk, s: Complexes, wide: bool) -> Complexes:
    """Of the product of the rows. One that is 0 at every s, as in sqrt(0*s), does no harm."""
    total = np.empty(len(s), complex)
    for part in batches(len(s), risk.rows):
        with np.errstate(all="ignore"):
            values = risk.critical(s[part])
            total[part] = np.log(np.where(values == 0, 1, values)).sum(axis=0)
    return total


def _crossing(risk: _Risk, start: Complexes, stop: Complexes) -> complex | None:
    """A point of these arcs at which the critical value crosses the negative real axis."""
    shares = np.linspace(0, 1, 17)
    for part in batches(len(start), len(shares) * risk.rows):
        s = start[part, None] + shares * (stop - start)[part, None]
        values = risk.critical(s.ravel()).reshape(-1, *s.shape)
        angles = np.where(values == 0, 0, np.angle(values))
        if (jumps := (abs(np.diff(angles)) > np.pi).any(axis=0)).any():
            return complex(s[:, 1:][jumps][0])
    return None
