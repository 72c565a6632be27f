"""Self-contained HTML pages. Every value is escaped unless it is `Markup`."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from virialab import __version__
from virialab.core.rounding import rounded_like, with_uncertainty
from virialab.reports.html_table import as_html


@cache
def environment() -> Environment:
    """Loads reports/templates. Extend "base.html" there for the shared look."""
    templates = Environment(
        loader=PackageLoader("virialab.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        version=__version__, table=as_html, rounded_like=rounded_like, with_uncertainty=with_uncertainty
    )
    return templates


def render_page(template: str, **values: Any) -> str:
    """Fill in a template, escaping all text that is not markup."""
    return environment().get_template(template).render(values)
