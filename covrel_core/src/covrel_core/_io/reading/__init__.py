"""From a file or DataFrame to `Counts` or `Times`.

`source` holds the bytes; `text`, `grid` and `workbook` split them into cells; `header` finds the
`table` among those; `numbers` and `dates` parse its columns; `table_reader` makes the data, with
`roles`, `time_axis`, `failures` and `covariates`; and `dispatch` chooses the reader.
"""

from .dispatch import read, read_groups, reader_inputs, sheets
from .source import Converter, Source
from .table import Table

__all__ = ["Converter", "Source", "Table", "read", "read_groups", "reader_inputs", "sheets"]
