"""Archives, JSON, Parquet and other layouts of tables for covrel, and the command `read`."""

from covrel_core import Converter, hookimpl

from . import _archives, _json, _pages

__all__: list[str] = []


@hookimpl
def covrel_readers() -> list[Converter]:
    formats = {"json": _json, "pages": _pages, "archive": _archives}
    return [Converter(name, module.convert, module.accepts) for name, module in formats.items()]
