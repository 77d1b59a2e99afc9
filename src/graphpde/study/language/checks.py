"""The combinations of keys, methods and names that a problem cannot take."""

from collections.abc import Collection, Mapping
from typing import Any

from graphpde import limits
from graphpde.checks import relative_tolerance
from graphpde.errors import suggestion
from graphpde.study.declaration import Options, Problem, Settings
from graphpde.study.estimates import highest_degree
from graphpde.study.language import schema
from graphpde.study.language.document import Location
from graphpde.study.language.expressions import check_variables
from graphpde.study.results import LABELS, MEASURES


def check_keys(problem: Problem, keys: Mapping[str, Any], place: Location) -> None:
    """Refuse a key that the problem would ignore, or a value of the wrong shape."""
    for key in keys:
        if key not in problem.keys:
            hint = suggestion(key, problem.keys)
            for method in problem.methods:
                if key in schema.keys_of(method) and key not in problem.ignores:
                    hint = f"give it to the method, as in {method}: {{{key}: {keys[key]}}}"
            cause = f"{key!r} does not apply to the problem {problem.name}"
            raise (place / key).mistake(f"{cause}; {hint}")
    schema.validate_kinds(keys, {key: problem.keys[key].kind for key in keys}, place)


def check_method(
    problem: Problem, keys: Collection[str], method: str, options: Options, place: Location
) -> None:
    """Refuse a method, or a key of it, that the problem cannot use. `place` is the study's."""
    name, at = problem.name, place / "methods" / method
    if method not in problem.methods:
        raise at.mistake(f"the problem {name} takes the methods {', '.join(problem.methods)}")
    if method == "exact" and (beyond := [key for key in problem.automatic if key in keys]):
        raise at.mistake(f"this method cannot honour {beyond[0]!r}; use auto, spectral, fd or dg")
    for key in options:
        if key in problem.ignores:
            raise (at / key).mistake(f"{key!r} does not apply to the problem {name}")
        if key in keys and key in shared_keys(problem):
            raise (at / key).mistake(f"{key!r} is given both here and for the study")
    if "modes" in options and "tol" in options:
        raise at.mistake("give either 'modes' or 'tol'")
    given = {*keys, *options}
    for group in problem.exclusive:
        if len(given.intersection(group)) != 1:
            raise place.mistake(f"the problem {name} needs either {_listed(group)}")
    for group in problem.needs:
        if given.isdisjoint(group):
            raise place.mistake(f"the problem {name} needs the key {_listed(group)}")


def shared_keys(problem: Problem) -> list[str]:
    """The problem's keys that may be given to its method instead. Each has a `tol` of its own."""
    return [key for key in problem.keys if key != "tol"]


def check_parameters(
    problem: Problem, keys: Collection[str], parameters: Mapping[str, Location], place: Location
) -> None:
    """Refuse a parameter whose name this study has another use for."""
    for name, at in parameters.items():
        # It could be taken to set a number that has a default, but not a word such as start.
        if name in keys or isinstance(problem.defaults.get(name), int | float):
            raise at.mistake(
                f"a parameter cannot be named {name!r}: that is a key of the study file"
            )
        if name in (*problem.measures, *problem.occasional):
            raise at.mistake(
                f"a parameter cannot be named {name!r}: that is a column of the summary"
            )
    for key in keys:
        check_variables(problem.keys[key].variables, parameters, place / key)


def check_values(problem: Problem, settings: Settings, options: Options) -> None:
    """Refuse one case's values, if they clash or pass a limit."""
    limits.MODES.check(settings.get("modes", options.get("modes", 0)), "modes")
    limits.DEGREE.check(highest_degree(options.get("p", 1)), "p")
    limits.GENERATED.check(settings.get("points", 0), "points")
    relative_tolerance(options.get("tol", 0))
    if problem.check:
        problem.check(settings, options)


def check_integrals(
    problem: Problem, names: Collection[str], swept: Collection[str], place: Location
) -> None:
    """Each measure becomes a variable and a column, so it needs a name of its own."""
    columns = (*LABELS, *MEASURES, *problem.measures, *problem.occasional)
    for name in names:
        if name in swept or name in columns or name in problem.names_in_dataset | {"error_grid"}:
            cause = "that is swept" if name in swept else "the results have that name already"
            raise (place / name).mistake(f"a measure cannot be named {name!r}: {cause}")


def _listed(keys: Collection[str]) -> str:
    return " or ".join(map(repr, keys))
