"""`graphpde init`: a study file to start from."""

import argparse
import shlex
from pathlib import Path

from graphpde.errors import InputError

_TEMPLATE = Path(__file__).with_name("study.yaml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder
    study = folder / _TEMPLATE.name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with study.open("xb") as file:
            file.write(_TEMPLATE.read_bytes())
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{error.filename}: {error.strerror}; nothing was changed") from None
    command = shlex.join(["graphpde", "run", str(study), "--out", str(folder / "results")])
    print(f"Wrote {study}. Run it with:\n\n    {command}")
    return 0
