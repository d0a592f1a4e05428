"""Tables with a row for each sample and gene, and a number that says whether it is altered."""

from tronco_nb._io.readers import long_layout
from tronco_nb._io.text import grid
from tronco_nb._io.text.table import Table


def listed_numbers(table: Table, coder: grid.Coder, *, unaltered: int) -> grid.Grid | None:
    """Return such a table as samples by genes, or None if the table has another shape."""
    columns = long_layout.long_columns(table)
    if columns is None or columns.number is None:
        return None
    return long_layout.pivot(table, columns, coder, unaltered=unaltered)
