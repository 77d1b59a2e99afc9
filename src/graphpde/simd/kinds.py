"""The four number types of the kernels, and how Numba's values become numbers to compute with."""

from collections.abc import Iterable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from graphpde.simd.complexes import Complex
from graphpde.simd.registers import VECTOR, WIDTH, Pair, Register

Number = Register | Pair | Complex


class LanesType(types.Type):
    """WIDTH numbers: Narrow in double precision or Wide in double-double, and real or complex."""

    def __init__(self, wide: bool, is_complex: bool = False) -> None:
        self.wide, self.is_complex = wide, is_complex
        self.registers = (1 + wide) * (1 + is_complex)
        super().__init__(("Wide" if wide else "Narrow") + "Complex" * is_complex)


NARROW, WIDE = LanesType(wide=False), LanesType(wide=True)


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        parts = kind.registers
        super().__init__(manager, kind, VECTOR if parts == 1 else ir.ArrayType(VECTOR, parts))


def widest(kinds: Iterable[Any]) -> LanesType:
    """The type that holds them all. Scalars count as Narrow."""
    own = [_own(kind) for kind in kinds]
    return LanesType(any(kind.wide for kind in own), any(kind.is_complex for kind in own))


def from_registers(registers: Sequence[Register], kind: LanesType) -> Any:
    parts = list(map(Pair, registers[::2], registers[1::2])) if kind.wide else list(registers)
    return Complex(*parts) if kind.is_complex else parts[0]


def operand(context: Any, builder: Any, value: Any, kind: Any, wanted: LanesType) -> Any:
    """An LLVM value as a Number of the wanted type. A scalar fills every lane."""
    own = _own(kind)
    if not isinstance(kind, LanesType):
        value = context.cast(
            builder, value, kind, types.complex128 if own.is_complex else types.float64
        )
    values = (
        [value]
        if own.registers == 1
        else [builder.extract_value(value, i) for i in range(own.registers)]
    )
    if not isinstance(kind, LanesType):
        values = [_broadcast(builder, scalar) for scalar in values]
    number = from_registers([Register(builder, vector) for vector in values], own)
    if own.is_complex and not wanted.is_complex:
        return _in_precision(number.real, wanted)
    if own.is_complex:
        return Complex(_in_precision(number.real, wanted), _in_precision(number.imag, wanted))
    real = _in_precision(number, wanted)
    return Complex(real, real.filled(real.size().constant(0.0))) if wanted.is_complex else real


def llvm_value(number: Number) -> Any:
    first, *others = registers = number.registers
    if not others:
        return first.value
    value = ir.ArrayType(VECTOR, len(registers))(None)
    for position, register in enumerate(registers):
        value = first.builder.insert_value(value, register.value, position)
    return value


def _own(kind: Any) -> LanesType:
    return kind if isinstance(kind, LanesType) else LanesType(False, kind in types.complex_domain)


def _broadcast(builder: Any, scalar: Any) -> Any:
    vector = VECTOR(None)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def _in_precision(part: Register | Pair, wanted: LanesType) -> Register | Pair:
    if isinstance(part, Pair):
        return part if wanted.wide else part.high
    return Pair(part, part.constant(0.0)) if wanted.wide else part
