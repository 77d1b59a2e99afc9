"""Implicit steps of order 15 and 16, by Padé approximants R of the exponential.

With y = (u, u′) an oscillator obeys y′ = L y, and a step is y → R(Δt L) y. While u can oscillate, R
is the [8/8] approximant, which conserves energy exactly. Without inertia, and once all oscillation
has died, it is the [7/8] one, which damps the stiffest modes to nothing. Where many outputs cut
an oscillation's steps short, they take a lower order that is then as accurate.
"""

from collections.abc import Iterator
from functools import cache
from math import ceil, comb, perm

import numpy as np

from graphpde import limits
from graphpde.algebra.system import RefinedLU, System
from graphpde.arrays import Floats, Mask
from graphpde.stepping.motion import Motion
from graphpde.stepping.oscillator import Oscillator
from graphpde.stepping.scales import STAGES, TimeScales, stages_for

_NEGLIGIBLE = 1e-13  # share of the data below which a damped solution is only the steps' error
# Compiled solves pay for a run of so many steps × unknowns, after so many steps of one length.
_LONG_RUN, _SETTLED = 10**6, 4
_MANY_STOPS = 1000  # beyond this, steps that the stops cut short take fewer stages
_DAMPING_STEPS = 8  # so many [7/8] steps match exp(−λt) to 1e-13, for every λ at once


def pade(
    system: System,
    oscillator: Oscillator,
    u: Floats,
    v: Floats,
    times: Floats,
    scales: TimeScales,
    wave_dt: float,
) -> Motion:
    """Steps that end on each time, and are at most `wave_dt` while u oscillates.

    The data must have zero means.
    """
    stops, counts, oscillating = _stretches(
        oscillator, times, scales.crossing, wave_dt, scales.dt or np.inf
    )
    limits.STEPS.check(counts.sum(), f"reaching t = {times[-1]:g}")
    is_long = counts.sum() * system.size > _LONG_RUN
    is_output, lengths = np.isin(stops, times), np.diff(stops, prepend=0) / np.maximum(counts, 1)
    changes = np.flatnonzero(np.abs(np.diff(lengths, append=np.inf)) > 4 * np.spacing(stops))
    run_ends = changes[np.searchsorted(changes, np.arange(len(stops)))]

    def states(with_rates: bool) -> Iterator[tuple[Floats, ...]]:
        state, clock, largest = np.array([u, v]), 0.0, np.abs(u).max()
        step: _Step | None = None
        for i, (stop, count, oscillates) in enumerate(zip(stops, counts, oscillating, strict=True)):
            if stop > clock and state.any():
                if not (
                    step
                    and step.oscillates == oscillates
                    and _ends_on(stop, clock + count * step.dt)
                ):
                    step = None  # frees its factorisations first
                    began, dt = clock, _length(clock, stops[i:], counts[i:], run_ends[i] - i)
                    may_economise = oscillates and len(stops) > _MANY_STOPS
                    stages = stages_for(dt / wave_dt) if may_economise else STAGES
                    step = _Step(system, oscillator, oscillates, dt, stages)
                for _ in range(int(count)):
                    if is_long and step.taken == _SETTLED:
                        step.compile()
                    state = step(state)
                clock = began + step.taken * step.dt
                if oscillator.beta:
                    size = np.abs(system.without_means(state[0])).max()
                    largest = max(largest, size)
                    if not oscillates and size < _NEGLIGIBLE * largest:
                        state = np.zeros_like(state)
            if is_output[i]:
                yield tuple(state if with_rates else state[:1])

    return Motion("implicit Padé", float(lengths.max()), states)


def _length(clock: float, stops: Floats, counts: Floats, last: int) -> float:
    """The step to the first stop, if possible as the mean of the equal ones up to the `last`.

    One difference of times is rounded so coarsely that its multiples would soon miss the stops.
    """
    mean = (stops[last] - clock) / counts[: last + 1].sum()
    return mean if _ends_on(stops[0], clock + counts[0] * mean) else (stops[0] - clock) / counts[0]


def _ends_on(stop: float, time: float) -> bool:
    return abs(time - stop) <= 4 * np.spacing(stop)


def _stretches(
    oscillator: Oscillator, times: Floats, crossing: float, wave_dt: float, dt: float
) -> tuple[Floats, Floats, Mask]:
    """Stretches of equal steps: where each stops, its number of steps, and if u oscillates."""
    lifetime = oscillator.lifetime
    # A step far beyond the time that u takes to diffuse would make a singular matrix.
    # Coming up to such times in stages finds that nothing is left to step.
    stages = 16 * oscillator.beta * crossing**2 * 100.0 ** np.arange(16)
    extra = np.append(stages[stages > lifetime], lifetime)
    stops = np.union1d(times, extra[extra < times[-1]])
    spans, oscillating = np.diff(stops, prepend=0), stops <= lifetime
    # Powers of two, so that evenly spaced outputs need only a few factorisations.
    share = np.divide(spans, stops, out=np.zeros(len(stops)), where=stops > 0)
    counts = 2 ** np.ceil(np.log2(np.maximum(_DAMPING_STEPS * share, 1)) - 1e-9)
    counts[oscillating] = spans[oscillating] / wave_dt
    return stops, np.ceil(np.maximum(counts, spans / dt) * (1 - 1e-9)), oscillating


class _Step:
    """y → e^(−b Δt) R(Δt (L + b)) y, with one complex solve per pair of poles.

    While u oscillates, b = β / 2α, so even a mode too fast for Δt decays at its true rate.
    """

    def __init__(
        self, system: System, oscillator: Oscillator, oscillates: bool, dt: float, stages: int
    ) -> None:
        self.system, self.oscillator, self.oscillates, self.dt = system, oscillator, oscillates, dt
        self.decay = oscillator.decay if oscillates else 0.0
        self.mass, self.stages, self.taken = system.mass.astype(complex), [], 0
        for pole, weight in _factors(stages if oscillates else stages - 1, stages):
            s = pole / dt - self.decay
            shift = (oscillator.alpha * s + oscillator.beta) * s + oscillator.gamma
            self.stages.append((s, weight, RefinedLU(system, shift * system.mass, accuracy=1e-12)))

    def compile(self) -> None:
        for *_, solve in self.stages:
            solve.compile()

    def __call__(self, y: Floats) -> Floats:
        """With (L − s)⁻¹ L y = (w, v + s w), a stage adds 2 Re c (L − s)⁻¹ (L + b) y to y."""
        mass, alpha, beta = self.system.mass, self.oscillator.alpha, self.oscillator.beta
        self.taken += 1
        u, v = y
        # A solve gives K w for nothing, so the force (K + γ M) u and M v can follow u and v.
        force, momentum = self.system.force(u) + self.oscillator.gamma * (mass @ u), mass @ v
        for s, weight, solve in self.stages:
            shifted = 2 * weight * (1 + self.decay / s)
            kept = 1 + (2 * weight - shifted).real
            load = shifted * force - shifted * alpha * s * momentum if alpha else shifted * force
            w = solve(load)
            weighted = self.mass @ w
            u = kept * u + w.real
            force = kept * force + (load - (alpha * s + beta) * s * weighted).real
            if alpha:
                v = (1 + 2 * weight.real) * v + (s * w).real
                momentum = (1 + 2 * weight.real) * momentum + (s * weighted).real
        return np.array([u, v]) * np.exp(-self.decay * self.dt)


@cache
def _factors(degree: int, stages: int) -> list[tuple[complex, complex]]:
    """Pairs (p, c) that make the [degree/stages] approximant Π (1 + 2 Re c z / (z − p)).

    The partial fractions of the whole would lose four digits to cancellation; these lose none.
    """
    poles = upper_roots(stages, degree, -1)
    zeros = -poles.conj() if degree == stages else upper_roots(degree, stages, 1)
    numerators = (1 - poles / zeros) * np.where(zeros.imag > 0, 1 - poles / zeros.conj(), 1)
    return list(zip(poles, numerators * poles.conj() / (2j * poles.imag), strict=True))


@cache
def upper_roots(order: int, other: int, sign: int) -> np.ndarray:
    """Those with Im z ≥ 0 of an approximant's numerator (`sign` 1) or denominator (−1).

    That has this `order`, and the `other` is that of the rest of the fraction.
    """
    series = [sign**j * comb(order, j) / perm(order + other, j) for j in range(order + 1)]
    roots = np.roots(series[::-1])
    return roots[np.argsort(roots.imag)][-ceil(order / 2) :]
