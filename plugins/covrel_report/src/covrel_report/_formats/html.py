"""One page with its styles and plots inside, which loads nothing and runs no script."""

from importlib import resources

import jinja2

from .._document import Document
from .._labels import printable
from ..plots._image import to_svg


def write(document: Document) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"svg": to_svg, "kind": lambda block: type(block).__name__}
    template = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(document=document)
    return "\n".join(map(printable, page.split("\n"))).encode()
