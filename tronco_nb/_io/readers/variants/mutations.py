"""Deciding which records count, and making a table of events from those that do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort import genes
from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.mutation_classes import class_code
from tronco_nb._io.readers.sample_names import is_placeholder, with_patients
from tronco_nb._io.readers.variants import rejection
from tronco_nb._io.readers.variants.allele_reads import read_numbers
from tronco_nb._io.readers.variants.classes import PROMOTER, WantedClasses, class_of_variant
from tronco_nb._io.readers.variants.gene_cells import genes_of
from tronco_nb._io.readers.variants.protein_changes import short_change
from tronco_nb._io.readers.variants.records import Column, Records, combinations
from tronco_nb._io.readers.variants.variant_rows import TOO_SHORT, TOO_WIDE
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.table import MISSING, check_cells, check_genes
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_text


class Counting:
    """The options that say which variants count, and as what."""

    def __init__(
        self,
        *,
        variants: Any = "all",
        by_class: Any = False,
        kind: Any = "Mutation",
        keep_rejected: Any = False,
        germline: Any = True,
    ) -> None:
        self.wanted = WantedClasses(variants)
        self.by_class = check_flag("by_class", by_class)
        self.kind = check_text("kind", kind)
        self.keep_rejected = check_flag("keep_rejected", keep_rejected)
        self.germline = check_flag("germline", germline)


class Mutations:
    """The records that count. Every sample met is kept, whether or not any of its rows is."""

    def __init__(self, name: str, records: Records, counting: Counting, unit: str = "row") -> None:
        self._name, self._records, self._counting, self._unit = name, records, counting, unit
        self._kept = np.ones(len(records), dtype=bool)
        self._left_out: dict[str, int] = {}
        self._advice: list[str] = []
        self._reads = read_numbers(records)
        self._sample = _samples(name, records)
        cells, self._gene_of = combinations(records["gene"], records["gene_id"])
        faults = records["fault"]
        declared = records.declared_samples
        named = self._sample.map(lambda sample: sample in declared or not is_placeholder(sample))
        is_damaged = faults.map(lambda fault: fault in (TOO_WIDE, TOO_SHORT))
        self.samples = sorted({*self._sample.at(named & ~is_damaged), *declared})
        for fault in faults.texts[1:]:
            self._leave_out(fault, faults.map(fault.__eq__), with_places=True)
        if faults.map(TOO_SHORT.__eq__)[-1:].any():
            self._advice.append("The last row is cut short, so the file may be incomplete.")
        self._leave_out("with no sample", ~named, with_places=True)
        # Only the cells of sound rows have a say in what the genes are called.
        sound = np.bincount(self._gene_of[self._kept], minlength=len(cells)) > 0
        self._genes = genes_of([pair if sound[n] else ("", "") for n, pair in enumerate(cells)])
        self._choose_classes()
        self._choose_calls()
        has_gene = np.array([bool(names) for names in self._genes], dtype=bool)[self._gene_of]
        self._leave_out("with no gene", ~has_gene, with_places=True)

    def _leave_out(self, reason: str, rows: Matrix, *, with_places: bool = False) -> bool:
        rows = rows & self._kept
        if not rows.any():
            return False
        if with_places and self._records.has_lines:
            reason = f"{reason} ({self._records.places(rows)})"
        self._left_out[reason] = int(rows.sum())
        self._kept &= ~rows
        return True

    def _choose_classes(self) -> None:
        records, wanted = self._records, self._counting.wanted
        cells, self._class_of = combinations(
            records["effect"], records["region"], records["variant_type"]
        )
        terms = [_terms(effect, region) for effect, region, _ in cells]
        wanted.check_found(terms)
        classes = [class_of_variant(term, row[2]) for term, row in zip(terms, cells, strict=True)]
        pairs = list(zip(classes, terms, strict=True))
        self._class_names = [name or term or "Unclassified" for name, term in pairs]
        self._class_codes = np.array([class_code(name) for name in classes], dtype=np.intp)

        def rows_where(flags: list[bool]) -> Matrix:
            return np.asarray(np.array(flags, dtype=bool)[self._class_of])

        included = rows_where([wanted.includes(name, term) for name, term in pairs])
        if wanted.protein_changing:
            # The promoter's mutations drive cancers, and cBioPortal counts them for this one gene.
            is_tert = np.array(["TERT" in map(str.upper, names) for names in self._genes], bool)
            included |= rows_where([name == PROMOTER for name in classes]) & is_tert[self._gene_of]
        unknown = rows_where([name is None for name in classes]) & ~included & self._kept
        names = sorted({terms[at] for at in np.unique(self._class_of[unknown])})
        others = ~included & ~unknown & self._kept
        counts = Counter[str]()
        for at, count in enumerate(np.bincount(self._class_of[others]).tolist()):
            counts[self._class_names[at]] += count
        commonest = [name for name, count in counts.most_common() if count]
        self._other_classes = f"of other classes ({listing(commonest, 2)})"
        self._leave_out(self._other_classes, others)
        if self._leave_out(f"of classes that are not known here: {listing(names, 12)}", unknown):
            self._advice.append("variants='all' keeps every class, and a list those that it names.")

    def _choose_calls(self) -> None:
        if not self._counting.keep_rejected:
            rejected = rejection.rejected_rows(self._records, self._reads, self._kept)
            if any([self._leave_out(reason, rows) for reason, rows in rejected.items()]):  # noqa: C419
                self._advice.append(rejection.ADVICE)
        if not self._counting.germline:
            self._leave_out("germline", rejection.germline_rows(self._records))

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
        if self._other_classes in self._left_out and not self._kept.any():
            advice = ["variants='all' keeps every class.", *advice]
        return " ".join([text, *advice])

    def report(self) -> None:
        """Warn, unless the only rows left out are of classes that were not asked for."""
        if self._left_out.keys() - {self._other_classes}:
            warn(self.summary())
        elif self._left_out:
            remark(self.summary())

    def by_sample(self, field: str) -> dict[str, str]:
        """Return what a field such as ``patient`` says of each sample that it speaks of."""
        if not self._records.has(field):
            return {}
        pairs, _ = combinations(self._sample, self._records[field])
        return {sample: value for sample, value in pairs if value.casefold() not in MISSING}

    def table(
        self, samples: Sequence[str], renamed: Mapping[str, str] | None = None
    ) -> EventTable | None:
        """Return the events of these samples, or None if they have none.

        `renamed` gives the names in `samples` of those that the records spell otherwise.
        """
        place, renamed = {name: row for row, name in enumerate(samples)}, renamed or {}
        row_of = self._sample.map(lambda name: place.get(renamed.get(name, name), -1), np.intp)
        names = sorted({name for names in self._genes for name in names})
        records, gene = self._by_gene(np.flatnonzero(self._kept & (row_of >= 0)), names)
        if not len(records):
            return None
        counting = self._counting
        kind_of = [name if counting.by_class else counting.kind for name in self._class_names]
        kinds = sorted(set(kind_of))
        kind = np.array([kinds.index(name) for name in kind_of])
        event_of = gene * len(kinds) + kind[self._class_of[records]]
        columns, distinct = pd.factorize(event_of, sort=True)
        pairs = (divmod(at, len(kinds)) for at in distinct.tolist())
        events = tuple((names[at_gene], kinds[at_kind]) for at_gene, at_kind in pairs)
        check_cells(self._name, len(samples) * len(events))
        check_genes(self._name, (name for name, _ in events))
        rows, reads = row_of[records], self._reads
        matrix = np.zeros((len(samples), len(events)), dtype=bool)
        matrix[rows, columns] = True
        calls = Calls.of(
            rows,
            columns,
            vaf=reads.vaf[records],
            depth=reads.depth[records],
            ccf=reads.ccf[records],
            classes=self._class_codes[self._class_of[records]],
            changes=self._records["change"].map(short_change, object)[records],
        )
        chromosomes = self._chromosomes(records, gene, names)
        patient_of = {renamed.get(s, s): own for s, own in self.by_sample("patient").items()}
        return EventTable(
            matrix,
            events,
            sample_frame(samples),
            calls=calls,
            chromosomes=chromosomes,
            patients=tuple(patient_of.get(sample, "") for sample in samples),
        )

    def _by_gene(
        self, records: NDArray[np.intp], names: list[str]
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the records, each once for every gene it names, and those genes' positions."""
        position = {name: at for at, name in enumerate(names)}
        found_records, found_genes = [records[:0]], [records[:0]]
        for turn in range(max(map(len, self._genes), default=0)):
            nth = [position[cell[turn]] if turn < len(cell) else -1 for cell in self._genes]
            gene = np.array(nth, dtype=np.intp)[self._gene_of[records]]
            records = records[gene >= 0]
            found_records.append(records)
            found_genes.append(gene[gene >= 0])
        return np.concatenate(found_records), np.concatenate(found_genes)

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
        for pair in pairs[np.argsort(counts, kind="stable")].tolist():
            at, code = divmod(pair, len(spelled))
            chromosome = spelled[code]
            if chromosome:
                found[names[at]] = chromosome
        return found


def _samples(name: str, records: Records) -> Column:
    """Return each row's sample, with its patient's name where several patients share its own."""
    if not records.has("patient"):
        return records["sample"]
    pairs, places = combinations(records["patient"], records["sample"])
    names = with_patients(name, [(patient, sample) for patient, sample in pairs])
    texts = {text: code for code, text in enumerate(dict.fromkeys(["", *names]))}
    return Column(np.array([texts[text] for text in names], np.int32)[places], list(texts))


def _terms(effect: str, region: str) -> str:
    """Return a row's terms. ANNOVAR tells of splicing and of non-coding places in its region."""
    if not region:
        return effect
    if effect.casefold() in MISSING:
        return region
    return f"{effect};splicing" if key(effect) == "unknown" and "splicing" in region else effect
