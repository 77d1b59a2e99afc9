"""Complex arithmetic on registers or on pairs of them. Like theirs, it runs while compiling."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from graphpde.simd.registers import Register


@dataclass(frozen=True)
class Complex:
    """The parts are both Registers or both Pairs. Errors are relative to the modulus."""

    real: Any
    imag: Any

    @property
    def registers(self) -> list[Register]:
        return [*self.real.registers, *self.imag.registers]

    def size(self) -> Register:
        """|Re| + |Im|, which is within √2 of the modulus and cannot overflow on the way."""
        return self.real.size() + self.imag.size()

    def settled(self) -> Complex:
        return Complex(self.real.settled(), self.imag.settled())

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def plus(self, other: Complex) -> Complex:
        return Complex(self.real.plus(other.real), self.imag.plus(other.imag))

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __neg__(self) -> Complex:
        return Complex(-self.real, -self.imag)

    def __mul__(self, other: Complex) -> Complex:
        if other.imag.registers[0].is_zero:
            return Complex(self.real * other.real, self.imag * other.real)
        real = self.real.fma(other.real, -(self.imag * other.imag))
        return Complex(real, self.real.fma(other.imag, self.imag * other.real)).settled()

    times = __mul__

    def __truediv__(self, other: Complex) -> Complex:
        """The divisor is scaled to about 1 first, so that its square stays in range."""
        scale = other.size().inverse_scale()
        real, imag = other.real.scaled(scale), other.imag.scaled(scale)
        factor = real.filled(scale) / real.fma(real, imag * imag).settled()
        return self * Complex(real * factor, -(imag * factor))

    def fma(self, factor: Complex, term: Complex) -> Complex:
        real = self.real.fma(factor.real, (-self.imag).fma(factor.imag, term.real))
        return Complex(real, self.real.fma(factor.imag, self.imag.fma(factor.real, term.imag)))

    def where(self, mask: Any, otherwise: Complex) -> Complex:
        return Complex(self.real.where(mask, otherwise.real), self.imag.where(mask, otherwise.imag))
