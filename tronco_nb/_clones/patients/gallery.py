"""Many patients' trees, drawn small and side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence

from tronco_nb._clones.tree import Columns, Tree, ancestors
from tronco_nb._clones.twins import comparable_events
from tronco_nb._cohort.event_table import label_of
from tronco_nb._cohort.genes import is_gene
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, PageStyle, key, page
from tronco_nb._render.palette import BLUE, FAINT, INK, MUTED, ORANGE, RULE
from tronco_nb._render.scene import Scene, Shape, Text, disc, line

_WIDTH, _CARD, _GAP = 920, 200, 22
_LINE, _SIZE, _INDENT, _DEEPEST = 13, 10, 11, 8
_MOST_LINES, _MOST_CLONES = 2, 14


def draw_gallery(
    caption: Caption, trees: Mapping[str, Tree], shown: Sequence[str]
) -> FlexibleDrawing:
    """Draw the trees of the patients `shown`. All the `trees` tell which genes to name first."""
    events = {name: comparable_events(tree.table) for name, tree in trees.items()}
    kinds = Counter(gene for gene, _ in {event for own in events.values() for event in own})
    genes = {
        name: [gene if kinds[gene] == 1 else label_of(gene, kind) for gene, kind in own]
        for name, own in events.items()
    }
    patients = Counter(gene for own in genes.values() for gene in set(own))
    order = sorted(shown, key=lambda name: -len(trees[name].clones))
    keys = [key("Trunk", 8, disc(4, 9, 4, INK)), key("Later clone", 8, disc(4, 9, 3.2, BLUE))]
    if any(trees[name].conflicts for name in shown):
        keys.append(key("In conflict, and left out of the tree", 8, disc(4, 9, 3.2, ORANGE)))

    def drawn(style: PageStyle) -> Scene:
        room = style.room or min(_WIDTH, len(order) * (_CARD + 2 * _GAP))
        across = max(1, int((room + _GAP) // (_CARD + _GAP)))
        width = (room + _GAP) / across - _GAP
        body, top = Scene(), 0.0
        for number, name in enumerate(order):
            if number and number % across == 0:
                top = body.height + 14
            card = _card(name, trees[name], genes[name], patients, width)
            body.place(card, number % across * (width + _GAP), top)
        return page(caption, body, [("Mutations", keys)], style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _card(
    name: str, tree: Tree, genes: Sequence[str], patients: Mapping[str, int], width: float
) -> Scene:
    samples = counted(len(tree.table.matrix), "cell" if tree.table.of_cells else "region")
    tally = Text(width, 7, samples, _SIZE, MUTED, "end")
    title = Text(0, 7, shorten(name, 11, width - tally.width - 8, bold=True), 11, bold=True)
    card = Scene(width, 20, [title, tally, line((0, 16), (width, 16), RULE)])
    dots: list[Shape] = []

    def add_row(columns: Columns, x: float, radius: float, color: str) -> float:
        names = sorted((genes[c] for c in columns), key=lambda gene: (-patients[gene], gene))
        y = card.height + _LINE / 2
        dots.append(disc(x, y, radius, color))
        card.place(_names(names, width - x - 9), x + 9, card.height)
        card.height += 2
        return y

    places: list[tuple[float, float]] = []
    for place, clone in enumerate(tree.clones[:_MOST_CLONES]):
        x = 4 + _INDENT * min(len(ancestors(tree.clones, place)), _DEEPEST)
        y = add_row(clone.mutations, x, *((3.2, BLUE) if place else (4, INK)))
        places.append((x, y))
        if clone.parent is not None:
            stem, top = places[clone.parent]
            card.add(line((stem, top), (stem, y), FAINT, 1.2), line((stem, y), (x, y), FAINT, 1.2))
    if len(tree.clones) > _MOST_CLONES:
        more = counted(len(tree.clones) - _MOST_CLONES, "more clone")
        card.add(Text(13, card.height + _LINE / 2, f"and {more}", _SIZE, MUTED))
        card.height += _LINE + 2
    if aside := tuple(column for conflict in tree.conflicts for column in conflict.mutations):
        add_row(aside, 4, 3.2, ORANGE)
    card.add(*dots)
    return card


def _names(names: Sequence[str], width: float) -> Scene:
    """Return as many names as fit on a few lines, and count the others."""
    if not names:
        return Scene(0, _LINE, [Text(0, _LINE / 2, "no mutation", _SIZE, MUTED)])
    texts, x, row = [], 0.0, 0
    for number, name in enumerate(names):
        left = len(names) - number
        words = shorten(name, _SIZE, width - 6) + "," * (left > 1)
        if x + text_width(words, _SIZE) > width and row < _MOST_LINES - 1:
            x, row = 0, row + 1
        spare = text_width(f" and {left:,} more", _SIZE) * (row == _MOST_LINES - 1 and left > 1)
        y = (row + 0.5) * _LINE
        if x + text_width(words, _SIZE) + spare > width:
            texts.append(Text(x, y, f"and {left:,} more", _SIZE, MUTED))
            break
        texts.append(Text(x, y, words, _SIZE, italic=is_gene(name)))
        x += texts[-1].width + 3.5
    return Scene(width, (row + 1) * _LINE, [*texts])
