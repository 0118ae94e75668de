"""From a file or DataFrame to `Counts` or `Times`.

`source` holds the bytes, and `text` decodes them; a `table_reader` splits them into a `grid`, finds
the `table` in it, and makes the data; `numbers` and `dates` parse columns; `dispatch` chooses
between that and the plugins' readers.
"""

from .dispatch import read, read_groups, reader_inputs, sheets
from .source import Converter, Source
from .table import Table

__all__ = ["Converter", "Source", "Table", "read", "read_groups", "reader_inputs", "sheets"]
