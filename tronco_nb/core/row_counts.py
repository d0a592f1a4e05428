"""Counting for very many samples, by reading only the rows in which a column is unusual."""

from collections.abc import Sequence

import numpy as np

from tronco_nb.core.counts import Counts, distinct_rows
from tronco_nb.core.table import Matrix


class RowCounts:
    """Common columns are negated throughout. No score can tell, so none is ever turned back."""

    def __init__(self, matrix: Matrix, counts: Counts) -> None:
        from scipy.sparse import csr_array

        rows, repeats = distinct_rows(matrix)
        # With a last column of ones, which counts the samples of a cell.
        values = np.column_stack([matrix[rows] ^ (2 * counts > len(matrix)), repeats > 0])
        row, column = np.divmod(np.flatnonzero(values), values.shape[1])
        places = row.astype(np.int32), column.astype(np.int32)
        self._sparse = csr_array((repeats[row].astype(np.int32), places), values.shape)
        self._columns = np.ascontiguousarray(values.T)
        self._whole = np.append(np.minimum(counts, len(matrix) - counts), len(matrix))[None]
        self._latest: dict[int, tuple[list[int], Counts]] = {}

    def table(self, child: int, parents: Sequence[int]) -> Counts:
        """Each column's count, by the child's value and the pattern of the parents.

        A search mostly adds one parent at a time, so the child's latest table is split further.
        """
        nodes, table = self._latest.get(child, ([], self._whole))
        if not {*nodes} <= {child, *parents}:
            nodes, table = [], self._whole
        for node in (child, *parents):
            if node not in nodes:
                inside = self._within(node, nodes)
                table = np.stack([table - inside, inside], axis=1).reshape(-1, table.shape[1])
                nodes = [*nodes, node]
        self._latest[child] = nodes, table
        return table.reshape(2, -1, table.shape[1])

    def _within(self, node: int, earlier: Sequence[int]) -> Counts:
        """Each column's count in the rows with this node, by the pattern of the earlier ones."""
        from scipy.sparse import csr_array

        rows, cells = np.flatnonzero(self._columns[node]).astype(np.int32), 1 << len(earlier)
        cell = np.zeros(len(rows), dtype=np.uint16)
        for other in earlier:
            cell = cell + cell + self._columns[other].take(rows)
        starts = np.append(0, np.bincount(cell, minlength=cells).cumsum())
        # The rows of one cell, run together as one, are added up on the way to a dense array.
        chosen = self._sparse[rows[np.argsort(cell, kind="stable")]]
        joined = csr_array(
            (chosen.data, chosen.indices, chosen.indptr[starts]), (cells, chosen.shape[1])
        )
        return joined.toarray().astype(np.int64)
