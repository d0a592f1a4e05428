"""What each event of a cohort was made of, whatever it is called now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Origins:
    genes: tuple[tuple[str, ...], ...]
    """For each event, its genes under the names that they had when first read or made."""
    kinds: tuple[str, ...]
    """For each event, its kind before any edit that merely gave it another name."""
    later_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The names that a gene was given since, in turn. They are kept even once it is dropped."""

    def take(self, columns: Sequence[int]) -> "Origins":
        genes, kinds = (self.genes[c] for c in columns), (self.kinds[c] for c in columns)
        return replace(self, genes=tuple(genes), kinds=tuple(kinds))

    def regroup(self, groups: Sequence[Sequence[int]], kinds: Sequence[str]) -> "Origins":
        """Return the origins of an event per group. `kinds` serve where its events' own differ."""
        genes = (dict.fromkeys(g for c in group for g in self.genes[c]) for group in groups)
        own = ({self.kinds[column] for column in group} for group in groups)
        shared = (
            (len(each) == 1 and each.pop()) or kind for each, kind in zip(own, kinds, strict=True)
        )
        return replace(self, genes=tuple(map(tuple, genes)), kinds=tuple(shared))

    def renamed(self, new_genes: Mapping[int, str], kinds: Sequence[str]) -> "Origins":
        """Return the origins with these kinds, once the events in some columns have new genes."""
        later = dict(self.later_names)
        for column, name in new_genes.items():
            if len(self.genes[column]) == 1:
                (first,) = self.genes[column]
                later[first] = tuple(dict.fromkeys([*later.get(first, ()), name]))
        return replace(self, kinds=tuple(kinds), later_names=later)

    def names_of(self, gene: str) -> tuple[str, ...]:
        """Return every name that a gene has had, from the first on."""
        return gene, *self.later_names.get(gene, ())
