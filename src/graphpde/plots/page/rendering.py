"""From a template to a page. Whatever is put into it stays text."""

from functools import cache
from typing import Any

import jinja2


def render(template: str, **values: Any) -> bytes:
    page = _templates().get_template(template).render(**values)
    return page.encode(errors="replace")  # a file's name need not be valid text


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("graphpde.plots.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters["grouped"] = "{:,}".format
    return templates
