"""What kernels compute with: numbers that hold WIDTH values, which move through the code together.

`Narrow` has double precision and `Wide` double-double, and each may be complex. A kernel is written
once, as if for scalars. It is made of vector instructions by construction, in the types of the
arrays that it is given.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from graphpde.simd.complexes import Complex
from graphpde.simd.kinds import NARROW, WIDE, LanesType, llvm_value, operand, widest
from graphpde.simd.registers import Pair

Lanes = Any  # a value of any of those types, inside a kernel


def _operation(
    emit: Callable[..., Any],
    operands: Callable[..., LanesType] = widest,
    result: Callable[[LanesType], LanesType] = lambda kind: kind,
) -> Any:
    """Let kernels call `emit`, with its operands brought to one type."""

    class Typing(AbstractTemplate):
        key = emit

        def generic(self, kinds: Any, _: Any) -> Any:
            if emit.__module__ == __name__ or any(isinstance(kind, LanesType) for kind in kinds):
                return result(operands(kinds))(*kinds)
            return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        typed, wanted = zip(values, signature.args, strict=True), operands(signature.args)
        return llvm_value(emit(*(operand(context, builder, *value, wanted) for value in typed)))

    infer_global(emit, types.Function(Typing))
    lower_builtin(emit, LanesType, types.VarArg(types.Any))(lower)
    lower_builtin(emit, types.Number, LanesType, types.VarArg(types.Any))(lower)
    if emit.__module__ == __name__:  # unlike Python's operators, ours take scalars alone too
        lower_builtin(emit, types.Number, types.Number)(lower)
    return emit


def _narrow_operation(emit: Callable[..., Any]) -> Any:
    return _operation(emit, lambda _: NARROW)


def _part(emit: Callable[..., Any]) -> Any:
    return _operation(emit, result=lambda kind: LanesType(kind.wide))


for _name in "add", "iadd", "sub", "isub", "mul", "truediv", "neg":
    _operation(getattr(operator, _name))


@_operation
def fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """a b + c. A Wide result must be `settled` if its terms may cancel."""
    return a.fma(b, c)


@_operation
def small_fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """A quicker `fma` for real numbers with |a b| ≤ |c|."""
    return a.small_fma(b, c)


@_operation
def plus(a: Lanes, b: Lanes) -> Lanes:
    """a + b, as a step in a long sum: a Wide result must be `settled` at its end."""
    return a.plus(b)


@_operation
def times(a: Lanes, b: Lanes) -> Lanes:
    """a b, as a factor or a term: the leading half of a Wide result may be a rounding off."""
    return a.times(b)


@_operation
def choose(flag: Lanes, nonzero: Lanes, zero: Lanes) -> Lanes:
    """One of two values, lane by lane, according to the flag."""
    leading = flag.size() if isinstance(flag, Complex) else flag.registers[0]
    return zero.where(leading.compare("=="), nonzero)


@_operation
def settled(value: Lanes) -> Lanes:
    """The result of a chain of `fma`, made fit to be a factor even if its terms cancelled."""
    return value.settled()


def like(value: Lanes, example: Lanes) -> Lanes:
    """The value in the type of the example: only its real part, if that is real."""
    return value


_operation(like, lambda kinds: kinds[1])


@_narrow_operation
def narrow(value: Lanes) -> Lanes:
    return value


@_narrow_operation
def nearest_integer(value: Lanes) -> Lanes:
    return value.rint()


@_operation
def fraction(value: Lanes) -> Lanes:
    """The value less its nearest integer, exactly."""
    return value.fraction()


@_operation
def square_root(value: Lanes) -> Lanes:
    return value.sqrt()


@_narrow_operation
def is_negative(value: Lanes) -> Lanes:
    """1 or 0."""
    return value.constant(1.0).where(value.compare("<"), value.constant(0.0))


@_narrow_operation
def mantissa(value: Lanes) -> Lanes:
    return value.mantissa()


@_narrow_operation
def exponent(value: Lanes) -> Lanes:
    return value.exponent()


@_narrow_operation
def power_of_two(whole: Lanes) -> Lanes:
    """2 to a whole power from −1022 to 1023, and 0 for −1023."""
    return whole.power_of_two()


@_narrow_operation
def larger(a: Lanes, b: Lanes) -> Lanes:
    """The larger of two values, or NaN if either is."""
    return a.maximum(b)


def size(value: Lanes) -> Lanes:
    """|Re| + |Im|, as a Narrow value."""
    return value.size()


def widen(high: Lanes, low: Lanes) -> Lanes:
    """The Wide value high + low."""
    return Pair(high, low)


def make_complex(real: Lanes, imaginary: Lanes) -> Lanes:
    return Complex(real, imaginary)


_operation(size, result=lambda _: NARROW)
_operation(widen, lambda _: NARROW, lambda _: WIDE)
_operation(make_complex, result=lambda kind: LanesType(kind.wide, is_complex=True))


@_operation
def conjugate(value: Lanes) -> Lanes:
    return Complex(value.real, -value.imag) if isinstance(value, Complex) else value


@_part
def real_part(value: Lanes) -> Lanes:
    return value.real


@_part
def imaginary_part(value: Lanes) -> Lanes:
    return value.imag
