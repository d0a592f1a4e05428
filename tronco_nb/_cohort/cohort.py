"""The cohort: which alterations were seen in which samples."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort import (
    alleles,
    annotation,
    barcodes,
    cohort_picture,
    evidence_frames,
    joining,
    patients,
    regrouping,
    selection,
)
from tronco_nb._cohort.event_table import CohortBase
from tronco_nb._cohort.event_table import table_of as table_of
from tronco_nb._cohort.frames import table_from_frame
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses
from tronco_nb._render.picture import NARROW_SCREEN, Picture
from tronco_nb._utils.display import show
from tronco_nb._utils.options import check_choice, check_flag

Names = str | Iterable[str]
Kinds = str | Iterable[str | None]
Samples = str | Iterable[str] | Iterable[bool]
Join = Literal["exact", "inner", "outer", "unmeasured"]


class Cohort(CohortBase):
    """Samples by events, each 0 or 1, with what is known of the samples.

    An event is a gene with a kind of alteration, labelled ``KRAS:Mutation``, or a name alone,
    such as ``8q+``. A cohort never changes: every edit returns a new one. In a notebook it shows
    as an oncoprint. Make one with `Cohort.from_frame`, or take one from ``tn.datasets``.
    """

    __slots__ = ()

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        kind: str | None = None,
        labels: bool | None = None,
        missing: Literal["error", "keep"] = "error",
    ) -> "Cohort":
        """Return a cohort made from a table of 0 and 1, or of False and True.

        Parameters
        ----------
        frame
            A row per sample. Plain columns are genes; two-level columns are (gene, kind).
            Names are kept as text.
        kind
            The kind of alteration of all plain columns.
        labels
            If True, plain columns are event labels, as `to_frame` writes them, and are split
            into gene and kind at the first colon. If False they are genes. By default they are
            genes too, with a warning if they look like labels.
        missing
            Missing values are refused. With ``"keep"`` they count as not measured.

        Examples
        --------
        >>> frame = pd.DataFrame({"KRAS": [1, 1, 0], "TP53": [0, 1, 0]}, index=["a", "b", "c"])
        >>> tn.Cohort.from_frame(frame, kind="Mutation").events["count"].to_dict()
        {'KRAS:Mutation': 2, 'TP53:Mutation': 1}
        """
        return cls(table_from_frame(frame, kind, labels, missing))

    def to_frame(self, *, two_level: bool = False) -> pd.DataFrame:
        """Return the 0/1 table, a row per sample and a column per event label.

        With `two_level`, the columns are (gene, kind), which `from_frame` reads back. A cell that
        was not measured is 0; ``cohort.to_frame().where(cohort.measured)`` makes it NaN.
        """
        table = self._table
        columns = pd.Index(table.labels, name="event")
        if check_flag("two_level", two_level):
            columns = pd.MultiIndex.from_tuples(table.events, names=["gene", "kind"])
        # Not a narrower type: frame.T @ frame would overflow without a word.
        values = table.matrix.astype(np.int64)
        return pd.DataFrame(values, index=table.samples.index.copy(), columns=columns, copy=False)

    @property
    def events(self) -> pd.DataFrame:
        """The ``gene``, ``kind``, ``count`` and ``frequency`` of each event, by label.

        If some samples were not measured for some events, a column ``measured`` counts those that
        were, and the frequency is taken among them.
        """
        table = self._table
        columns = {
            "gene": [gene for gene, _ in table.events],
            "kind": [kind or None for _, kind in table.events],
            "count": table.counts.copy(),
            "frequency": table.frequencies.copy(),
        }
        if table.measured is not None:
            columns["measured"] = table.measured_counts.copy()
        return pd.DataFrame(columns, index=pd.Index(table.labels, name="event"))

    @property
    def samples(self) -> pd.DataFrame:
        """The annotations, such as ``stage``, by sample name."""
        return self._table.samples.copy()

    @property
    def measured(self) -> pd.DataFrame:
        """Samples by events: False where a panel or assay did not look.

        A merged event is measured where all its parts are. Where only some are and one is altered,
        it is True here, but that sample does not enter frequencies or models: it would count only
        because it is altered.
        """
        return evidence_frames.by_event(
            self._table, self._table.measured_matrix() | self._table.matrix
        )

    @property
    def fractions(self) -> pd.DataFrame:
        """Samples by events: the cancer-cell fraction, else the allele fraction, else NaN.

        Of several variants in one event, the highest counts. For a genome-wide cohort,
        `fraction_table` is far smaller.
        """
        return evidence_frames.wide_fractions(self._table)

    @property
    def fraction_table(self) -> pd.DataFrame:
        """A row per known fraction: ``sample``, ``event``, ``vaf``, ``depth`` and ``ccf``."""
        return evidence_frames.long_fractions(self._table)

    @property
    def mutation_load(self) -> pd.Series:
        """The number of mutated genes in each sample, in the data as it was first read or made.

        Selecting, merging and renaming events leave it as it is, and ``==`` does not compare it.
        Copy number and structural variants do not count. It is NaN for a sample in which no
        mutation was measured.
        """
        return evidence_frames.mutation_load(self._table)

    @property
    def genes(self) -> list[str]:
        """The genes, each once."""
        return list(self._table.by_gene)

    @property
    def kinds(self) -> list[str]:
        """The kinds of alteration, each once."""
        return [kind for kind in self._table.by_kind if kind]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of samples and of events."""
        return len(self), len(self._table.events)

    @property
    def title(self) -> str:
        """The heading of this cohort's pictures."""
        return self._table.title

    @property
    def colors(self) -> dict[str | None, str]:
        """The colour of each kind; the key None is for events without one."""
        return {kind or None: color for kind, color in self._table.colors.items()}

    @property
    def pathways(self) -> dict[str, list[str]]:
        """The genes of each pathway, whether or not the cohort has them."""
        return {name: list(genes) for name, genes in self._table.pathways.items()}

    def constant_events(self) -> list[str]:
        """Return the events found in no measured sample or in all. Models leave them out."""
        return [self._table.labels[column] for column in self._table.constant_columns()]

    def identical_events(self) -> list[list[str]]:
        """Return the groups of varying events found in exactly the same samples.

        No method can tell them apart, so they take no part in inference until each group is
        merged (`merge_events`) or cut down to one (`drop`).
        """
        labels = self._table.labels
        return [[labels[column] for column in group] for group in self._table.identical_columns()]

    def select(
        self,
        *,
        genes: Names | None = None,
        events: Names | None = None,
        kinds: Kinds | None = None,
        samples: Samples | None = None,
        min_frequency: float | None = None,
        min_count: int | None = None,
        keep: Names | None = None,
        drop: Names | None = None,
        ignore_missing: bool = False,
    ) -> "Cohort":
        """Return a cohort of some samples and events. Choosing events never removes a sample.

        Parameters
        ----------
        genes
            Genes, with all their events. Event labels serve too.
        events
            Event labels, or a mask such as ``cohort.events["count"] >= 3``.
        kinds
            Kinds of alteration.
        samples
            Sample names, or a mask such as ``cohort.samples["stage"] == "II"``.
        min_frequency
            Keep the genes altered in strictly more than this share of the chosen samples,
            counting all of a gene's chosen kinds together. A sample that was measured for none of
            them does not count.
        min_count
            Keep the events found in at least this many of the chosen samples.
        keep
            Genes or labels to add back after `genes`, `events`, `min_frequency` and `min_count`.
            It does not undo `kinds`.
        drop
            Genes or labels to remove, last of all.
        ignore_missing
            Warn of genes that the cohort lacks and go on, instead of refusing them.

        Examples
        --------
        >>> tn.datasets.lung().select(min_frequency=0.1, keep="HRAS").genes
        ['KRAS', 'HRAS', 'BRAF', 'RAB25']
        """
        table = selection.select(
            self._table,
            genes=genes,
            events=events,
            kinds=kinds,
            samples=samples,
            min_frequency=min_frequency,
            min_count=min_count,
            keep=keep,
            drop=drop,
            ignore_missing=check_flag("ignore_missing", ignore_missing),
        )
        return Cohort(table)

    def drop(
        self, *, genes: Names = (), events: Names = (), kinds: Kinds = (), samples: Samples = ()
    ) -> "Cohort":
        """Return the cohort without these genes, events (by label), kinds or samples.

        Each option removes all that it names. For one kind of one gene, give the event's label.
        """
        return Cohort(
            selection.drop(self._table, genes=genes, events=events, kinds=kinds, samples=samples)
        )

    def trim(self, *, samples: bool = False) -> "Cohort":
        """Return the cohort without the events that no sample has.

        With `samples`, also remove the samples that have no event. That raises every frequency
        and makes events look exclusive, so use it for pictures and not before inference.
        """
        return Cohort(selection.trim(self._table, samples=check_flag("samples", samples)))

    def split(self, by: str | Mapping[str, Any] | pd.Series) -> dict[Hashable, "Cohort"]:
        """Return one cohort per value of an annotation, or of a mapping from sample to group.

        Samples with no value form a cohort under the key None. Each part keeps all the events.
        """
        return {value: Cohort(part) for value, part in selection.split(self._table, by).items()}

    def one_per_patient(self) -> "Cohort":
        """Return the cohort with one sample of each patient. Samples of no known patient stay.

        Patients are known from the study's files, from an annotation called ``PATIENT_ID`` or
        ``patient``, or from TCGA barcodes. A tumour goes before a normal and a primary tumour
        before others, by the barcode or the annotation ``SAMPLE_TYPE``. Then comes the greatest
        barcode, which is the latest aliquot, or else the first name.
        """
        return Cohort(self._table.take_samples(patients.one_per_patient(self._table)))

    def shorten_barcodes(self, to: Literal["patient", "sample"] = "patient") -> "Cohort":
        """Return the cohort with TCGA barcodes cut to the patient (12 characters) or sample (15).

        Other names stay as they are. Barcodes that would collide are refused by name.
        """
        length = barcodes.LENGTHS[check_choice("to", to, [*barcodes.LENGTHS])]
        return Cohort(regrouping.shorten(self._table, length))

    def rename(
        self,
        *,
        genes: Mapping[str, str] | None = None,
        kinds: Mapping[Any, str | None] | None = None,
        events: Mapping[str, tuple[str, str | None]] | None = None,
        samples: Mapping[str, str] | Callable[[str], str] | None = None,
    ) -> "Cohort":
        """Return the cohort with new names, each given as a dict from old to new.

        Names that would collide are refused.

        An event's new name is a pair (gene, kind). The kind None stands for having no kind.
        For `samples`, a function from old name to new serves too. The new cohort remembers what
        its events were, so a new name changes no result.
        """
        table = regrouping.rename(
            self._table, genes=genes, kinds=kinds, events=events, samples=samples, keep_order=True
        )
        return Cohort(table)

    def merge_events(
        self, events: Names, *, gene: str | None = None, kind: str | None = None
    ) -> "Cohort":
        """Return the cohort with several genes or events merged into one event, for any of them.

        The new `gene` and `kind` default to the old ones, joined by ``/``.

        Examples
        --------
        >>> ras = tn.datasets.lung().select(genes=["KRAS", "HRAS"], kinds="Mutation")
        >>> ras.merge_events(["KRAS", "HRAS"], gene="RAS").events.index.tolist()
        ['RAS:Mutation']
        """
        return Cohort(regrouping.merge_events(self._table, events, gene=gene, kind=kind))

    def merge_kinds(self, kinds: Kinds, *, into: str) -> "Cohort":
        """Return the cohort with each gene's events of these kinds merged into the kind `into`."""
        return Cohort(regrouping.merge_kinds(self._table, kinds, into=into))

    def split_alleles(self, genes: Names, *, min_count: int = 3) -> "Cohort":
        """Return the cohort with these genes' mutations as one event per protein change.

        A change found in at least `min_count` samples gets an event such as ``KRAS:G12C``. The
        rest, with any whose change is unknown, form ``KRAS:Other mutation``. Each event has the
        fractions of its own calls, and the mutation load stays as it is. The cohort must come from
        a table of variants or a VCF that gives the changes.
        """
        return Cohort(alleles.split_alleles(self._table, genes, min_count))

    def collapse(
        self, to: Literal["genes", "pathways"] = "genes", *, kind: str | None = None
    ) -> "Cohort":
        """Return the cohort with one event per gene or pathway, for any of its alterations.

        Genes in no pathway are not in a cohort of pathways. The new events have the given `kind`,
        or none.
        """
        return Cohort(regrouping.collapse(self._table, to, kind=kind))

    def join_samples(
        self, *others: "Cohort", how: Join = "exact", match_genes: bool | None = None
    ) -> "Cohort":
        """Return one cohort with the samples of all, which have the same events.

        If the events differ, ``how="inner"`` keeps those that all cohorts have, and
        ``how="outer"`` keeps all and counts an event that a cohort lacks as not altered.
        ``how="unmeasured"`` counts it as not measured, which is right for different panels.
        With `match_genes`, a gene that the cohorts call by different symbols gets the first. By
        default the two stay apart, with a warning; with False, without one.
        """
        tables = [table_of(each) for each in (self, *others)]
        return Cohort(joining.join_samples(tables, how, match_genes=match_genes))

    def join_events(
        self, *others: "Cohort", how: Join = "exact", match_genes: bool | None = None
    ) -> "Cohort":
        """Return one cohort with the events of all, whose samples are matched by name.

        TCGA barcodes of different lengths are cut to the patient, or to the sample if all tell it.
        If the samples differ, ``how="inner"`` keeps those that all cohorts have, and
        ``how="outer"`` keeps all and counts a sample that a cohort lacks as not altered.
        ``how="unmeasured"`` counts it as not measured for that cohort's events.
        With `match_genes`, a gene that the cohorts call by different symbols gets the first. By
        default the two stay apart, with a warning; with False, without one.
        """
        tables = [table_of(each) for each in (self, *others)]
        return Cohort(joining.join_events(tables, how, match_genes=match_genes))

    def annotate(
        self,
        *,
        title: str | None = None,
        colors: Mapping[Any, str] | None = None,
        pathways: Mapping[str, Names] | None = None,
        samples: pd.DataFrame | pd.Series | None = None,
        stages: Mapping[str, Any] | pd.Series | None = None,
        fractions: pd.DataFrame | None = None,
    ) -> "Cohort":
        """Return the cohort with these descriptions. What is not given stays as it is.

        Parameters
        ----------
        title
            The heading of its pictures.
        colors
            From kind to colour, as a name or a hex code.
        pathways
            From pathway to its genes. Replaces all earlier pathways.
        samples
            Annotations indexed by sample name. A column replaces one of the same name.
            Rows for other samples are passed over; samples without a row get missing values.
            TCGA barcodes of different lengths are matched on the patient. A table indexed by the
            study's patient ids gives each sample its patient's row.
        stages
            From sample to tumour stage. Becomes the annotation ``stage``.
        fractions
            Allele fractions from 0 to 1, as samples by events; or a table laid out as
            `fraction_table`, which can also give depths and cancer-cell fractions. Replaces all
            earlier fractions.
        """
        table = annotation.annotate(
            self._table,
            title=title,
            colors=colors,
            pathways=pathways,
            samples=samples,
            stages=stages,
            fractions=fractions,
        )
        return Cohort(table)

    def plot(
        self,
        *,
        rows: Literal["genes", "events", "pathways"] = "genes",
        hypotheses: Hypotheses = (),
        annotations: Names | None = None,
        group_by: str | None = None,
        sort_by: str | None = None,
        color_by: Literal["kind", "class"] = "kind",
        pathways: bool = True,
        sort: bool = True,
        max_rows: int = 30,
        sample_names: bool | None = None,
        title: str | None = None,
        width: int = 960,
    ) -> Picture:
        """Return the oncoprint, as a `Picture`.

        Parameters
        ----------
        rows
            A row per gene or per pathway, with its kinds overlaid, or a row per event.
        hypotheses
            Formulas to draw as rows below the genes.
        annotations
            Annotations to draw as tracks. By default up to four, with subtypes and stages first.
            Numbers, ordered categories, and levels such as stages and grades are drawn from light
            to dark.
        group_by
            An annotation whose values keep their samples together. Each gets its own percentages.
        sort_by
            An annotation, ``"alterations per sample"`` or ``"sample name"``, that orders the
            samples within their groups.
        color_by
            With ``"class"``, mutations are coloured as truncating, splice site, in-frame or
            missense, by the most severe in each cell. The events stay as they are. The cohort must
            come from a table of variants or a VCF.
        pathways
            Group the rows by pathway. A gene in several goes with the first.
        sort
            Order rows by frequency and samples so that exclusivity shows. If False, both keep
            the cohort's order.
        max_rows
            Draw only this many of the most frequent rows, and say so. At most 500, hypotheses
            included.
        sample_names
            Write the samples' names. By default, where there are at most 30.
        title
            Replaces the cohort's title.
        width
            The greatest width in pixels, unless sample names need more.
        """
        (drawn,) = cohort_picture.oncoprints(
            [self._table],
            rows=rows,
            hypotheses=hypotheses,
            annotations=annotations,
            group_by=group_by,
            sort_by=sort_by,
            color_by=color_by,
            pathways=pathways,
            sort=sort,
            max_rows=max_rows,
            sample_names=sample_names,
            title=title,
            width=width,
        )
        return Picture(drawn)

    def __len__(self) -> int:
        return len(self._table.matrix)

    def __eq__(self, other: object) -> bool:
        return self._table.equals(other._table) if isinstance(other, Cohort) else NotImplemented

    def __hash__(self) -> int:
        return hash((self._table.events, len(self)))

    def __repr__(self) -> str:
        return cohort_picture.text(self._table)

    def _repr_html_(self) -> str:
        return self.plot(width=NARROW_SCREEN)._repr_html_()

    def _ipython_display_(self) -> None:
        show(self, "_widgets.oncoprint.cohort_view:CohortView")
