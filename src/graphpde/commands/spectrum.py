"""`graphpde spectrum`: a graph's exact spectrum as CSV, in round-trip precision."""

import argparse
import sys

from graphpde.commands import graph_options

_ROWS_AT_ONCE = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--modes", type=_number, metavar="N", help="the lowest N modes")
    which.add_argument(
        "--k-range", type=_number, nargs=2, metavar=("A", "B"), help="the modes with A <= k < B"
    )
    graph_options.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    graph = graph_options.load(arguments)
    from graphpde.secular import exact_modes

    k_range = arguments.k_range and tuple(arguments.k_range)
    found = exact_modes(graph, modes=arguments.modes, k_range=k_range)
    columns = found.mode, found.k, found.k**2, found.multiplicity
    print("mode,k,eigenvalue,multiplicity")
    for start in range(0, len(found.k), _ROWS_AT_ONCE):
        cells = (column[start : start + _ROWS_AT_ONCE].tolist() for column in columns)
        sys.stdout.writelines(map("{},{!r},{!r},{}\n".format, *cells))
    return 0


def _number(text: str) -> float:
    """As it was typed, so that a message about it says 0 and not 0.0."""
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None
