"""The schema, config/README.md and the library name the same keys."""

import dataclasses
import inspect
import re
from pathlib import Path

import jsonschema
import yaml

from graphpde.formulas import FUNCTIONS
from graphpde.graph import GENERATORS
from graphpde.methods import METHODS
from graphpde.readers import OPTIONS
from graphpde.study.declaration import AUTO
from graphpde.study.language import schema
from graphpde.study.problems import PROBLEMS
from graphpde.study.results import LABELS, MEASURES, SIZES

ROOT = Path(__file__).parents[3]
README = (ROOT / "config/README.md").read_text(encoding="utf-8")


def first_cells(page, heading):
    """The names in the first column of the tables whose header starts with `heading`."""
    tables = re.findall(rf"^\| {heading} \|.*\n((?:\|.*\n)+)", page, re.M)
    cells = [row.split("|")[1] for table in tables for row in table.splitlines()]
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def test_the_readme_lists_exactly_the_keys_of_the_schema():
    sections = ["graph", "study", "constants", "generated", *METHODS, AUTO]
    keys = {key for section in sections for key in schema.keys_of(section)}
    assert first_cells(README, "Key") == keys | {*METHODS, AUTO}


def test_the_readme_names_every_generator_problem_and_function():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", README))))
    functions = {name for name in FUNCTIONS if not re.match("arc|minimum|maximum", name)}
    assert {*GENERATORS, *PROBLEMS, *functions} <= words


def test_the_outputs_page_lists_exactly_the_columns_and_variables():
    page = (ROOT / "docs/outputs.md").read_text(encoding="utf-8")
    kinds = [kind.extended for kind in PROBLEMS.values()]
    variables = {name for kind in kinds for name in kind.variables}
    columns = {name for kind in kinds for name in kind.measures + kind.occasional}
    assert first_cells(page, "Column") == {*LABELS, *MEASURES, *columns}
    assert first_cells(page, "Variable") == variables | set(SIZES)


def test_the_keys_of_a_graph_are_those_of_the_generators_and_readers():
    keys = schema.keys_of("graph")
    arguments = {key for make in GENERATORS.values() for key in inspect.signature(make).parameters}
    assert set(keys) == {"generator", "file", "edges", "parameters", *arguments, *OPTIONS}
    assert set(keys["generator"]["items"]["enum"]) == set(GENERATORS)


def test_no_module_but_its_own_tests_the_name_of_a_problem():
    names = "|".join(sorted(PROBLEMS))
    comparison = re.compile(rf"(problem|family|kind)\S* (==|!=|in|not in) .?\"({names})\"")
    sources = (ROOT / "src").rglob("*.py")
    assert not [path for path in sources if comparison.search(path.read_text(encoding="utf-8"))]


def test_the_keys_and_defaults_of_a_method_are_those_of_its_class():
    for name, method in METHODS.items():
        defaults = {field.name: field.default for field in dataclasses.fields(method)}
        assert set(schema.keys_of(name)) == set(defaults)
        for key, value in schema.defaults_of(name).items():
            assert defaults[key] in (value, None)


def test_the_schema_also_accepts_the_paper_as_an_ordinary_parser_reads_it():
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    jsonschema.validate(config, schema.schema())
