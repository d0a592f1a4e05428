"""Deciding which records count, and making a table of events from those that do."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort import genes
from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.measured import Measured
from tronco_nb._cohort.mutation_classes import class_code
from tronco_nb._io.readers.alteration_words import MUTATION
from tronco_nb._io.readers.sample_names import is_placeholder
from tronco_nb._io.readers.variants import regions, rejection
from tronco_nb._io.readers.variants.allele_reads import read_numbers, shares
from tronco_nb._io.readers.variants.classes import PROMOTER, WantedClasses
from tronco_nb._io.readers.variants.gene_cells import genes_of
from tronco_nb._io.readers.variants.meanings import LISTED, Meaning, Meanings
from tronco_nb._io.readers.variants.protein_changes import short_change
from tronco_nb._io.readers.variants.records import Column, Records, combinations
from tronco_nb._io.readers.variants.variant_columns import WORD_FIELDS
from tronco_nb._io.readers.variants.variant_rows import TOO_SHORT, TOO_WIDE
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.table import MISSING, check_cells, check_genes
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_text


class Counting:
    """The options that say which rows count, and as what.

    With `large_changes`, rows of copy number and fusions count too. With `own_words`, each word
    of the file is a kind, or without `by_class` the broad kind that it names. Samples and events
    then keep the file's order, and are otherwise sorted.
    """

    def __init__(
        self,
        *,
        variants: Any = "all",
        by_class: Any = False,
        kind: Any = "Mutation",
        keep_rejected: Any = False,
        germline: Any = True,
        large_changes: bool = False,
        own_words: bool = False,
    ) -> None:
        self.wanted = WantedClasses(variants)
        self.by_class = check_flag("by_class", by_class)
        self.kind = check_text("kind", kind)
        self.keep_rejected = check_flag("keep_rejected", keep_rejected)
        self.germline = check_flag("germline", germline)
        self.large_changes, self.own_words = large_changes, own_words

    def kind_of(self, meaning: Meaning, has_classes: bool) -> str | None:
        """Return the kind of the event that an alteration makes, or None if it is not wanted."""
        kind, word, maf_class = meaning
        if self.own_words:
            return (word if self.by_class or not kind else kind) if word else self.kind
        is_named = self.wanted.includes(maf_class, word)
        by_default = self.wanted.protein_changing
        if meaning.is_large:
            return word if self.large_changes and (is_named or by_default) else None
        if is_named or (by_default and kind == MUTATION and maf_class is None):
            return self.kind_of_class(meaning)
        return word if by_default and not kind and not has_classes else None

    def kind_of_class(self, meaning: Meaning) -> str:
        return _class_name(meaning) if self.by_class else self.kind


def _class_name(meaning: Meaning) -> str:
    return meaning.maf_class or meaning.word or "Unclassified"


class Mutations:
    """The records that count. Every sample met is kept, whether or not any of its rows is."""

    def __init__(self, name: str, records: Records, counting: Counting, unit: str = "row") -> None:
        self._name, self._records, self._counting, self._unit = name, records, counting, unit
        self._kept = np.ones(len(records), dtype=bool)
        self._left_out: dict[str, int] = {}
        self._is_doubtful = False
        self._advice: list[str] = []
        self._reads = read_numbers(records)
        self.sample, self._patient = regions.samples_and_patients(name, records)
        self._choose_sound_rows()
        self.sound = self._kept.copy()
        """The rows that are whole, and have a sample."""
        self._find_genes()
        self._meanings = Meanings(name, records, self._reads.vaf > 0, own_words=counting.own_words)
        self._unmeasured = self._kept & self._rows_where(lambda found: found is None)
        self._leave_out("not measured", self._unmeasured, expected=True)
        self._leave_out("unaltered", self._rows_where(lambda found: not found), expected=True)
        self._choose_classes()
        before = self._kept.copy()
        self._choose_calls()
        self.rejected = before & ~self._kept
        self._leave_out("with no gene", ~self._has_gene, with_places=True)

    def _leave_out(
        self, reason: str, rows: Matrix, *, with_places: bool = False, expected: bool = False
    ) -> bool:
        """Leave out those of the rows that still count, with a warning unless it is `expected`."""
        rows = rows & self._kept
        if not rows.any():
            return False
        if with_places and self._records.has_lines:
            reason = f"{reason} ({self._records.places(rows)})"
        self._left_out[reason] = int(rows.sum())
        self._is_doubtful |= not expected
        self._kept &= ~rows
        return True

    def _rows_where(self, test: Callable[[tuple[Meaning, ...] | None], bool]) -> Matrix:
        return self._rows_of([test(found) for found in self._meanings.distinct])

    def _rows_of(self, flags: list[bool]) -> Matrix:
        """Return each row's flag, given one for each distinct meaning."""
        return np.asarray(np.array(flags, dtype=bool)[self._meanings.of_row])

    def _choose_sound_rows(self) -> None:
        faults, declared = self._records["fault"], self._records.declared_samples
        named = self.sample.map(lambda sample: sample in declared or not is_placeholder(sample))
        is_damaged = faults.map(lambda fault: fault in (TOO_WIDE, TOO_SHORT))
        listed = self.sample.as_listed(named & ~is_damaged)
        self.samples = list(dict.fromkeys([*listed, *sorted(declared)]))
        if not self._counting.own_words:
            self.samples.sort()
        for fault in faults.texts[1:]:
            self._leave_out(fault, faults.map(fault.__eq__), with_places=True)
        if faults.map(TOO_SHORT.__eq__)[-1:].any():
            self._advice.append("The last row is cut short, so the file may be incomplete.")
        self._leave_out("with no sample", ~named, with_places=True)

    def _find_genes(self) -> None:
        records = self._records
        # A row with nothing but a name is a sample with no alteration. R fills it with NA.
        is_bare = np.isnan(self._reads.vaf)
        for field in ("effect", "change", "chromosome"):
            is_bare &= records[field].map(lambda cell: cell == LISTED or cell.casefold() in MISSING)
        is_blank = is_bare & records["gene"].among(MISSING, str.casefold)
        symbols = Column(np.where(is_blank, 0, records["gene"].codes), records["gene"].texts)
        cells, self._gene_of = combinations(symbols, records["gene_id"])
        # Only the cells of sound rows have a say in what the genes are called.
        sound = np.bincount(self._gene_of[self._kept], minlength=len(cells)) > 0
        cells = [pair if sound[n] else ("", "") for n, pair in enumerate(cells)]
        self._genes = genes_of(cells, are_lists=records.lists_genes)
        self._has_gene = np.array([bool(names) for names in self._genes], bool)[self._gene_of]
        if records.has("effect"):
            self._leave_out("that only name a sample", is_bare & ~self._has_gene, expected=True)

    def _choose_classes(self) -> None:
        counting, meanings = self._counting, self._meanings
        counting.wanted.check_found(meanings.terms)
        distinct = [found or () for found in meanings.distinct]
        self._kinds = [
            {kind: each for each in found if (kind := counting.kind_of(each, meanings.has_classes))}
            for found in distinct
        ]
        included = self._rows_of([bool(kinds) for kinds in self._kinds])
        if counting.wanted.protein_changing:
            # The promoter's mutations drive cancers, and cBioPortal counts them for this one gene.
            is_tert = np.array(["TERT" in map(str.upper, names) for names in self._genes], bool)
            promoters = [bool(found) and found[0].maf_class == PROMOTER for found in distinct]
            included |= self._rows_of(promoters) & is_tert[self._gene_of]
            for at in np.flatnonzero(promoters).tolist():
                self._kinds[at][counting.kind_of_class(distinct[at][0])] = distinct[at][0]
        unknown = self._rows_where(lambda found: bool(found and not found[0].kind)) & ~included
        names = sorted({distinct[at][0].word for at in set(meanings.of_row[unknown & self._kept])})
        others = ~included & ~unknown & self._kept
        counts = Counter[str]()
        for at, count in enumerate(np.bincount(meanings.of_row[others]).tolist()):
            if count:
                counts[_class_name(distinct[at][0])] += count
        commonest = sorted(counts, key=lambda name: (-counts[name], name))
        self._has_other_classes = self._leave_out(
            f"of other classes ({listing(commonest, 2)})", others, expected=True
        )
        if self._leave_out(f"of classes that are not known here: {listing(names, 12)}", unknown):
            self._advice.append("variants='all' keeps every class, and a list those that it names.")

    def _choose_calls(self) -> None:
        records, reads = self._records, self._reads
        if not self._counting.keep_rejected:
            is_large = self._rows_where(lambda found: any(each.is_large for each in found or ()))
            rejected = rejection.rejected_rows(records, self._kept, is_large)
            if any([self._leave_out(reason, rows) for reason, rows in rejected.items()]):  # noqa: C419
                self._advice.append(rejection.ADVICE)
            uncovered = self._kept & reads.uncovered & ~is_large
            self._unmeasured |= uncovered
            self._leave_out("with no read at all, where the gene counts as not measured", uncovered)
            # A table of regions lists each mutation in every region, whether it is there or not.
            of_regions = records.has("ccf") and not self._meanings.has_classes
            unseen = reads.none_seen & ~is_large
            self._leave_out("with no variant read", unseen, expected=of_regions)
            self._leave_out("found in no cell", reads.in_no_cell, expected=of_regions)
        if not self._counting.germline:
            self._leave_out("germline", rejection.germline_rows(records))
        elif inherited := int((self._kept & rejection.germline_rows(records)).sum()):
            remark(
                f"{self._name} has germline variants in {counted(inherited, self._unit)}. They "
                "count too, unless you pass germline=False."
            )

    def summary(self) -> str:
        """Say what was read, and how many rows were left out for each reason."""
        text = (
            f"{self._name}: {counted(len(self._records), self._unit)} of "
            f"{counted(len(self.samples), 'sample')} read, {int(self._kept.sum()):,} counted."
        )
        if self._left_out:
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in self._left_out.items())
            text += f" Left out: {reasons}."
        advice = self._advice
        if self._has_other_classes and not self._kept.any():
            advice = ["variants='all' keeps every class.", *advice]
        return " ".join([text, *advice])

    def report(self) -> None:
        """Say what was left out. That is a warning, unless it was all to be expected."""
        if self._left_out:
            (warn if self._is_doubtful else remark)(self.summary())
        used = [self._kinds[at] for at in np.unique(self._meanings.of_row[self._kept])]
        unknown = {kind for kinds in used for kind, each in kinds.items() if not each.kind}
        if unknown and (self._counting.own_words or not self._meanings.has_classes):
            unknown.discard(self._counting.kind)
            if unknown:
                warn(
                    f"{self._name} has words that are not known here: {listing(sorted(unknown))}. "
                    "Each became a kind of its own; cohort.drop(kinds=...) removes a false one."
                )

    def by_sample(self, field: str) -> dict[str, str]:
        """Return what a field such as ``patient`` says of each sample that it speaks of."""
        column = self._patient if field == "patient" else self._records[field]
        if len(column.texts) < 2:
            return {}
        pairs = sorted(combinations(self.sample, column)[0])
        return {sample: value for sample, value in pairs if value.casefold() not in MISSING}

    def purities(self) -> pd.Series:
        """Return the purity of each sample whose rows agree on one."""
        values = pd.Series(shares(self._records, "purity"), self.sample.map(str, object))
        of_sample = values[self.sound].dropna().groupby(level=0)
        differ = of_sample.max() - of_sample.min() > 0.01
        if differ.any():
            names = listing(differ.index[differ], 3)
            warn(f"{self._name} gives several purities for {names}, so none was kept for them.")
        return of_sample.max()[~differ]

    def table(
        self, samples: Sequence[str], renamed: Mapping[str, str] | None = None
    ) -> EventTable | None:
        """Return the events of these samples, or None if they have none.

        `renamed` gives the names in `samples` of those that the records spell otherwise.
        """
        renamed = renamed or {}
        row_of = self.sample.recoded(lambda name: renamed.get(name, name)).places(samples)
        cells = pd.unique(self._gene_of)
        names = list(dict.fromkeys(name for cell in cells for name in self._genes[cell]))
        if not self._counting.own_words:
            names.sort()
        # "missense" and "Missense" are one kind.
        spelled = sorted({kind for kinds in self._kinds for kind in kinds}, reverse=True)
        spelling = {kind.casefold(): kind for kind in spelled}
        kinds = sorted({*spelling.values(), MUTATION})
        kinds_of = [[spelling[kind.casefold()] for kind in own] for own in self._kinds]

        records = np.flatnonzero(self._kept & (row_of >= 0))
        entries, gene, _ = _each(self._genes, self._gene_of[records], names)
        records = records[entries]
        entries, kind, turn = _each(kinds_of, self._meanings.of_row[records], kinds)
        records, gene = records[entries], gene[entries]
        event_of = gene * len(kinds) + kind
        if self._counting.own_words:  # a gene that no sample has altered gets an empty event
            empty = np.setdiff1d(np.arange(len(names)), gene) * len(kinds) + kinds.index(MUTATION)
            distinct = pd.unique(np.concatenate([event_of, empty]))
            distinct = distinct[np.argsort(distinct // len(kinds), kind="stable")]
        else:
            distinct = np.unique(event_of)
        if not len(distinct):
            return None
        pairs = (divmod(at, len(kinds)) for at in distinct.tolist())
        events = tuple((names[at_gene], kinds[at_kind]) for at_gene, at_kind in pairs)
        check_cells(self._name, len(samples) * len(events))
        check_genes(self._name, (name for name, _ in events))
        rows, columns = row_of[records], pd.Index(distinct).get_indexer(pd.Index(event_of))
        matrix = np.zeros((len(samples), len(events)), dtype=bool)
        matrix[rows, columns] = True
        patient_of = {renamed.get(s, s): own for s, own in self.by_sample("patient").items()}
        return EventTable(
            matrix,
            events,
            sample_frame(samples),
            measured=self._measured(matrix, row_of, names, distinct // len(kinds)),
            calls=self._calls(records, rows, columns, turn),
            chromosomes=self._chromosomes(records, gene, names),
            patients=tuple(patient_of.get(sample, "") for sample in samples),
        )

    def _measured(
        self, matrix: Matrix, row_of: Index, names: list[str], gene_of_event: Index
    ) -> Measured | None:
        gaps = np.flatnonzero(self._unmeasured & (row_of >= 0))
        if not len(gaps):
            return None
        entries, gene, _ = _each(self._genes, self._gene_of[gaps], names)
        looked_at = np.ones((len(matrix), len(names)), dtype=bool)
        looked_at[row_of[gaps[entries]], gene] = False
        return Measured.from_matrix(looked_at[:, gene_of_event] | matrix)

    def _calls(self, records: Index, rows: Index, columns: Index, turn: Index) -> Calls | None:
        """Return the calls of some records. `turn` says which of a record's alterations each is."""
        meanings = [each for own in self._kinds for each in own.values()]
        first = np.cumsum([0, *map(len, self._kinds)])
        entry = first[self._meanings.of_row[records]] + turn
        classes = np.array([class_code(each.maf_class) for each in meanings], dtype=np.int8)
        is_small = np.array([not each.is_large for each in meanings], dtype=bool)
        reads = self._reads
        return Calls.of(
            rows,
            columns,
            vaf=reads.vaf[records],
            depth=reads.depth[records],
            ccf=reads.ccf[records],
            classes=classes[entry],
            changes=np.where(is_small[entry], self._changes()[records], ""),
        )

    def _changes(self) -> NDArray[np.object_]:
        """Return each row's protein change, from its own column or from among its words."""
        records = self._records
        found = records["change"].map(short_change, object)
        for field in filter(records.has, WORD_FIELDS):
            found = np.where(found == "", records[field].map(short_change, object), found)
        if records.has("ccf") and not records.has("change"):
            found = np.where(found == "", regions.twin_labels(records, self._patient), found)
        return found

    def _chromosomes(
        self, records: NDArray[np.intp], gene: NDArray[np.intp], names: list[str]
    ) -> dict[str, str]:
        """Return the chromosome on which most of each gene's variants lie."""
        column = self._records["chromosome"]
        spelled = [
            None if text.casefold() in MISSING else genes.chromosome_name(text)
            for text in column.texts
        ]
        pairs, counts = np.unique(gene * len(spelled) + column.codes[records], return_counts=True)
        found = {}
        for _, chromosome, at in sorted(
            (count, spelled[pair % len(spelled)] or "", pair // len(spelled))
            for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True)
        ):
            if chromosome:
                found[names[at]] = chromosome
        return found


def _each(lists: list[list[str]], list_of: Index, names: list[str]) -> tuple[Index, Index, Index]:
    """Repeat each entry for every name in its list.

    Return the entries, and their names' positions among `names` and in their own lists.
    """
    position = {name: at for at, name in enumerate(names)}
    flat = np.array([position[name] for own in lists for name in own], dtype=np.intp)
    sizes = np.array([len(own) for own in lists], dtype=np.intp)
    entries = np.repeat(np.arange(len(list_of)), sizes[list_of])
    turn = np.arange(len(entries)) - np.searchsorted(entries, entries)
    return entries, flat[(sizes.cumsum() - sizes)[list_of[entries]] + turn], turn
