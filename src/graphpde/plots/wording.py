"""Methods, settings and numbers as they are written in legends, captions and tables."""

from collections.abc import Mapping

METHOD_NAMES = {"fd": "FD", "dg": "DG"}

RESOLUTION = ("h", "modes", "tol", "dt", "p")
"""The keys that refine a method, in the order in which one is chosen to show its convergence."""


def method_name(method: str) -> str:
    return METHOD_NAMES.get(method, method)


def value_text(value: object) -> str:
    """A number to six digits, or in full where it is whole or was typed with a few more."""
    if not isinstance(value, float):
        return str(value)
    if value.is_integer() and abs(value) < 1e9:
        return f"{value:.0f}"
    exact = f"{value:.15g}"
    return exact if len(exact) <= 14 else f"{value:.6g}"


def settings_text(settings: Mapping[str, object]) -> str:
    """Such as "h = 0.1, p = 3"."""
    return ", ".join(f"{key} = {value_text(value)}" for key, value in settings.items())


def level_title(mode: int, level: float, is_eigenvalue: bool) -> str:
    symbol = r"\lambda" if is_eigenvalue else "k"
    return f"mode {mode}, ${symbol}$ = {_signed(level, 6)}"


def resonance_title(s: complex) -> str:
    return rf"$\omega$ = {s.imag:.6g}, decay = {_signed(-s.real, 3)}"


def _signed(value: float, digits: int) -> str:
    """With a true minus sign, as on the axes."""
    return f"{value:z.{digits}g}".replace("-", "−")


def case_text(method: str, settings: Mapping[str, object]) -> str:
    """Such as "DG, h = 0.1, p = 3"."""
    return ", ".join(filter(None, [method_name(method), settings_text(settings)]))
