"""Reading patients' mutation trees from a table with a row per mutation."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tronco_nb._io.text.headings import key, position_of
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._timing.observed_orders import Event, PatientTree
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice

HEADINGS = {
    "patient": (
        *("patient", "patientid", "patientname", "case", "caseid", "subject", "subjectid"),
        *("sample", "sampleid", "tumor", "tumour", "tumorid", "tumourid", "tumorsamplebarcode"),
    ),
    "gene": (
        *("gene", "genes", "hugosymbol", "genesymbol", "genename", "symbol", "mutation"),
        *("mutations", "event", "alteration", "driver", "label", "mutationid", "child", "to"),
    ),
    "node": (
        "node",
        "nodeid",
        "clone",
        "cloneid",
        "cluster",
        "clusterid",
        "child",
        "childid",
        "id",
    ),
    "parent": (
        *("parent", "parentid", "parentnode", "parentnodeid", "parentclone", "parentcloneid"),
        *("parentcluster", "parentgene", "ancestor", "from"),
    ),
    "tree": ("tree", "treeid"),
}
"""The usual headings of each column, the likeliest first. A table may lack `node` and `tree`."""

_REQUIRED = ("patient", "gene", "parent")
_NAME = re.compile(r"[^,;|:\s]+")
_ROOTS = {*MISSING, "0", "-1", "-", "none", "root", "germline", "gl", "normal"}


class _Clone(NamedTuple):
    parent: str
    events: set[Event]


def read_trees(
    source: Any, columns: Mapping[str, str], sheet: str | None
) -> dict[str, PatientTree]:
    """Return each patient's tree. Of several for one patient, only what all agree on is kept."""
    with open_table(source, sheet=sheet) as table:
        clones = _read_clones(table, columns)
    candidates = defaultdict(list)
    for (patient, _), own in clones.items():
        candidates[patient].append(_tree(own, f"{table.name}: in the tree of {patient!r},"))
    several = sorted(patient for patient, trees in candidates.items() if len(trees) > 1)
    if several:
        warn(
            f"Patients with several trees: {len(several):,}. Each counts once, for the orders on "
            "which all of their trees agree."
        )
    return {patient: _consensus(trees) for patient, trees in candidates.items()}


def _positions(table: Table, headings: list[str], columns: Mapping[str, str]) -> dict[str, int]:
    """Return the column of each role that the table has."""
    found = {
        check_choice("A key of columns", role, [*HEADINGS]): table.column(headings, str(name))
        for role, name in columns.items()
    }
    for role, usual in HEADINGS.items():
        free = ["" if n in found.values() else key(name) for n, name in enumerate(headings)]
        position = position_of(free, usual)
        if role not in found and position is not None:
            found[role] = position
    lacking = [role for role in _REQUIRED if role not in found]
    if lacking:
        raise TroncoError(
            f"{table.name} has no column for the {listing(lacking)} of a mutation tree. It has "
            f"{listing(headings, 12)}. Name one as in columns={{{lacking[0]!r}: ...}}. For a file "
            "of variants with their fractions, use tn.timing(tn.read(path))."
        )
    return found


def _read_clones(
    table: Table, columns: Mapping[str, str]
) -> dict[tuple[str, str], dict[str, _Clone]]:
    """Return the clones of each patient and tree, by node. With no node column, a gene is one."""
    header = table.first_full_row()
    headings = [table.text(cell) for cell in table.head[header][1]]
    positions = _positions(table, headings, columns)
    trees: dict[tuple[str, str], dict[str, _Clone]] = defaultdict(dict)
    rows = {
        line: {
            role: table.text(cells[n]) if n < len(cells) else "" for role, n in positions.items()
        }
        for line, cells in table.after(header)
    }
    usual = _usual_spellings(table.name, (row["gene"] for row in rows.values()))
    for line, row in rows.items():
        for role in ["gene"] if "node" in row else ["gene", "parent"]:
            row[role] = _NAME.sub(lambda name: usual.get(name[0].casefold(), name[0]), row[role])
        node = _node_name(row.get("node", row["gene"]))
        parent = _node_name(row["parent"])
        for role, value in (("patient", row["patient"]), ("node", node)):
            if value.lower() in MISSING:
                raise table.error(line, f"the {role if role in row else 'gene'} is missing.")
        clones = trees[row["patient"], row.get("tree", "")]
        clone = clones.setdefault(node, _Clone(parent, set()))
        if clone.parent != parent:
            advice = "" if "node" in row else " If the gene is hit twice, add a column of node ids."
            raise table.error(
                line,
                f"{node!r} of patient {row['patient']!r} has two parents, {clone.parent!r} and "
                f"{parent!r}.{advice}",
            )
        clone.events.update(_events(row["gene"]))
    if not trees:
        raise TroncoError(f"{table.name} has headings but no rows.")
    return trees


def _usual_spellings(file: str, cells: Iterable[str]) -> dict[str, str]:
    """Return the commonest spelling of each name, by the name in lower case."""
    counts = Counter(name for cell in cells for name in _NAME.findall(cell))
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        usual.setdefault(name.casefold(), name)
    others = sorted(name for name in counts.keys() - usual.values() if name.lower() not in _ROOTS)
    if others:
        warn(
            f"{file} spells some genes in several ways: {listing(others)} counted as "
            f"{listing(usual[name.casefold()] for name in others)}."
        )
    return usual


def _node_name(text: str) -> str:
    """Return an id as it was before a blank in its column made the numbers decimals."""
    return text.removesuffix(".0") if re.fullmatch(r"-?\d+\.0", text) else text


def _events(cell: str) -> set[Event]:
    """Return the events in a cell, which may list several. A root or an empty clone has none."""
    names = [name.strip() for name in re.split("[,;|]", cell)]
    parts = [name.partition(":") for name in names if name.lower() not in _ROOTS]
    return {(gene, kind) for gene, _, kind in parts}


def _tree(clones: Mapping[str, _Clone], where: str) -> PatientTree:
    ancestry, firsts = set(), []
    for node, clone in clones.items():
        inherited = {e for above in _ancestors(node, clones, where) for e in clones[above].events}
        ancestry |= {(a, b) for a in inherited for b in clone.events if a != b}
        if clone.events and not inherited:
            firsts.append(clone.events)
    events = {event for clone in clones.values() for event in clone.events}
    return PatientTree(events, ancestry, firsts[0] if len(firsts) == 1 else set())


def _ancestors(node: str, clones: Mapping[str, _Clone], where: str) -> list[str]:
    """Return the nodes above this one, or refuse a tree with a cycle or an orphan."""
    path = {node: None}
    while True:
        parent = clones[node].parent
        is_root_word = parent.lower() in _ROOTS
        # Some programs write the root as its own parent.
        if parent == node and (is_root_word or not clones[node].events):
            break
        if parent not in clones:
            if is_root_word:
                break
            raise TroncoError(
                f"{where} {node!r} is an orphan: its parent {parent!r} has no row. A mutation "
                "at the top of a tree has the parent 0, or a blank."
            )
        if parent in path:
            cycle = [*path][[*path].index(parent) :]
            raise TroncoError(
                f"{where} the parents form a cycle: {' → '.join([parent, *cycle[::-1]])}."
            )
        path[parent], node = None, parent
    return [*path][1:]


def _consensus(trees: list[PatientTree]) -> PatientTree:
    strict = [{(a, b) for a, b in tree.ancestry if (b, a) not in tree.ancestry} for tree in trees]
    return PatientTree(
        {event for tree in trees for event in tree.events},
        set.intersection(*strict),
        set.intersection(*(tree.trunk for tree in trees)),
    )
