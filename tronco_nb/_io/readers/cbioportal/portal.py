"""A study fetched from cBioPortal's REST API."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes as gene_table
from tronco_nb._cohort import kinds
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.cbioportal.client import Client, NotFound
from tronco_nb._io.readers.cbioportal.study import (
    COPY_NUMBER,
    MUTATIONS,
    NO_CHANGE,
    STRUCTURAL,
    Study,
    are_only_carriers,
    assume_profiled,
    check_profiles,
    denominator,
    find_list,
    with_patients,
)
from tronco_nb._io.readers.clinical import typed
from tronco_nb._io.readers.gistic import code_of
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.panels import NOT_PROFILED, read_panels
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.text import grid
from tronco_nb._io.text.notes import one_note
from tronco_nb._io.text.table import check_cells
from tronco_nb._utils.errors import TroncoError, joined, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_names, check_text

Item = TypeVar("Item")

MAX_GENES = 5_000
GENES_PER_REQUEST = 200
CALLS_PER_REQUEST = 50_000
"""Copy number is not paged, and a call takes about 300 bytes."""

_PROFILES = {"MUTATION_EXTENDED": MUTATIONS, "STRUCTURAL_VARIANT": STRUCTURAL}
_MUTATION_FIELDS = {
    "sample": "sampleId",
    "effect": "mutationType",
    "variant_type": "variantType",
    "change": "proteinChange",
    "chromosome": "chr",
    "alt_count": "tumorAltCount",
    "ref_count": "tumorRefCount",
    "status": "mutationStatus",
    "validation": "validationStatus",
}


def fetch_cbioportal(
    study: str,
    genes: str | Iterable[str],
    *,
    profiles: str | Iterable[str] | None = None,
    variants: str | Iterable[str] = "protein_changing",
    by_class: bool = False,
    low_level: bool = False,
    missing: grid.Policy | None = None,
    panels: Any = None,
    keep_rejected: bool = False,
    germline: bool = True,
    base_url: str = "https://www.cbioportal.org/api",
    token: str | None = None,
    timeout: float = 60,
) -> Cohort:
    """Return a `Cohort` of some genes of a cBioPortal study, such as ``"luad_tcga"``.

    It is fetched over the internet, with its clinical data.

    The portal's gene panels say what was measured in each sample.
    This has been tried only against a test server written from the published API.

    Parameters
    ----------
    genes
        HUGO symbols, at most 5,000. A warning names those that the portal does not know, and
        each former symbol that was taken for the current one.
    profiles, variants, by_class, low_level, missing, panels, keep_rejected, germline
        As for `read_cbioportal`.
    base_url, token
        The API of a private portal, and its bearer token.
    timeout
        Seconds to wait for each answer. A request that times out or meets a busy server is tried
        three times in all.
    """
    study_id, symbols = check_text("study", study), check_names("genes", genes)
    if not 0 < len(symbols) <= MAX_GENES:
        raise TroncoError(
            f"Ask for 1 to {MAX_GENES:,} genes, not {len(symbols):,}; or download the study."
        )
    low_level, policy = check_flag("low_level", low_level), grid.check_policy(missing)
    calls_that_count: dict[str, Any] = {"keep_rejected": keep_rejected, "germline": germline}
    counting = {
        MUTATIONS: Counting(variants=variants, by_class=by_class, **calls_that_count),
        STRUCTURAL: Counting(kind=kinds.STRUCTURAL, **calls_that_count),
    }
    client = Client(base_url, token, timeout)
    with one_note():
        given = read_panels(panels)
        try:
            with client.session:
                found, samples = _Remote(client, study_id).read(profiles, symbols, counting)
        except (KeyError, TypeError, AttributeError, grid.BadCell) as error:
            raise TroncoError(
                f"{base_url} answered in a form that is not cBioPortal's ({error!r})."
            ) from error
        return found.cohort(samples, given, low_level=low_level, policy=policy)


def _batches(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _current_symbol(name: str) -> str | None:
    """Return the symbol of the gene that a name plainly means.

    RAF is an alias of ZHX2, but whoever asks for it means the family of RAF1. And a name that
    begins with MT- is a mitochondrial gene, though a pseudogene may have it as an alias.
    """
    symbol = gene_table.official_symbol(name)
    if name.isalpha() and gene_table.official_symbol(f"{name}1") not in (None, symbol):
        return None
    if name.upper().startswith("MT-") and gene_table.chromosome(name) != "MT":
        return None
    return symbol


class _Remote:
    def __init__(self, client: Client, study_id: str) -> None:
        self._client, self._id = client, study_id
        self._title = str(client.ask("studies", study_id).get("name") or study_id)
        self._profiles: dict[str, str] = {}
        self._unread: list[str] = []
        self._has_long_calls = False
        for profile in client.ask("studies", study_id, "molecular-profiles"):
            kind = profile["molecularAlterationType"]
            name = _PROFILES.get(kind)
            if kind == "COPY_NUMBER_ALTERATION" and profile["datatype"].startswith("DISCRETE"):
                name = COPY_NUMBER
            if name is None or name in self._profiles:
                self._unread.append(profile["molecularProfileId"])
            else:
                self._profiles[name] = profile["molecularProfileId"]
                self._has_long_calls |= profile.get("datatype") == "DISCRETE_LONG"
        lists = client.ask("studies", study_id, "sample-lists")
        self._categories = {each["sampleListId"]: each.get("category", "") for each in lists}
        samples = client.whole("studies", study_id, "samples")
        self._patients = {sample["sampleId"]: sample["patientId"] for sample in samples}

    def read(
        self, profiles: Any, symbols: list[str], counting: dict[str, Counting]
    ) -> tuple[Study, list[str]]:
        """Return the study's data for some genes, and the samples that have all its profiles."""
        wanted = check_profiles(profiles, self._profiles, self._id)
        genes, study = self._genes(symbols), Study(self._title)
        try:
            study.panel_of = {profile: self._panel_of(profile) for profile in wanted}
            study.panel_genes = self._panel_genes(study.panel_of)
        except NotFound:
            warn("The portal does not tell the study's gene panels.")
        for profile in wanted:
            if profile == STRUCTURAL:
                self._settle_structural(study)
                continue
            study.profiled[profile] = self._listed(profile) or list(self._patients)
            if find_list(self._id, self._categories, profile) is None:
                warn(
                    f"{self._id} does not list the samples profiled for {profile}; "
                    "all are taken to be."
                )
        samples = denominator(study.profiled, self._listed("both") if len(wanted) > 1 else [])
        if MUTATIONS in wanted:
            records = self._mutations(genes, samples)
            study.variants[MUTATIONS] = Mutations("The mutations", records, counting[MUTATIONS])
        if COPY_NUMBER in wanted:
            study.calls = self._calls(genes, samples)
        if STRUCTURAL in wanted:
            study.variants[STRUCTURAL] = Mutations(
                "The structural variants",
                self._structural(genes),
                counting[STRUCTURAL],
                unit="breakpoint",
            )
        study.clinical = self._clinical()
        if profiles is None and self._unread:
            warn(f"These profiles of the study were not read: {listing(self._unread, 12)}.")
        return study, samples

    def _settle_structural(self, study: Study) -> None:
        """Say who was profiled for structural variants.

        Unless the study had a panel matrix, the portal says so only of those who have one.
        """
        others = [name for names in study.profiled.values() for name in names]
        everyone = others or self._listed(MUTATIONS) or list(self._patients)
        panel_of = study.panel_of.get(STRUCTURAL, {})
        on_panels = [sample for sample, panel in panel_of.items() if panel != NOT_PROFILED]
        panels = {panel_of[sample] for sample in on_panels}
        listed = on_panels or self._listed(STRUCTURAL) or everyone
        if len(panels) < 2 and not set(listed).issuperset(everyone):
            body = {"molecularProfileIds": [self._profiles[STRUCTURAL]]}
            variants = self._client.ask("structural-variant", "fetch", body=body)
            carriers = {row["sampleId"] for row in variants}
            if are_only_carriers(listed, carriers):
                listed = [*listed, *self._listed(STRUCTURAL)]
            if are_only_carriers(listed, carriers):
                assume_profiled(everyone, listed)
                listed = [*listed, *everyone]
            panel = "".join(panels)
            study.panel_of[STRUCTURAL] = dict.fromkeys(listed, panel) if panel else {}
        study.profiled[STRUCTURAL] = listed

    def _genes(self, symbols: list[str]) -> dict[int, str]:
        """Return the portal's symbols by Entrez id. A former symbol is tried as the current one."""
        known = self._fetch_genes(symbol.upper() for symbol in symbols)
        spelled = {symbol.upper() for symbol in known.values()}
        unknown = [symbol for symbol in symbols if symbol.upper() not in spelled]
        current = {symbol: found for symbol in unknown if (found := _current_symbol(symbol))}
        if current:
            known |= self._fetch_genes(symbol.upper() for symbol in current.values())
            spelled = {symbol.upper() for symbol in known.values()}
        taken = {old: new for old, new in current.items() if new.upper() in spelled}
        unknown = [symbol for symbol in unknown if symbol not in taken]
        if not known:
            raise TroncoError(
                f"The portal knows none of the genes {listing(unknown)}. It wants the current HUGO "
                "symbol of each gene."
            )
        if taken:
            changes = joined([f"{old} as {new}" for old, new in taken.items()])
            warn(f"Some genes were fetched under their current symbols: {changes}.")
        if unknown:
            warn(
                f"The portal does not know {listing(unknown, 20)}. It wants the current HUGO "
                "symbol of each gene."
            )
        return known

    def _fetch_genes(self, symbols: Iterable[str]) -> dict[int, str]:
        body = sorted(set(symbols))
        found = self._client.ask("genes", "fetch", body=body, geneIdType="HUGO_GENE_SYMBOL")
        return {gene["entrezGeneId"]: gene["hugoGeneSymbol"] for gene in found}

    def _listed(self, profile: str) -> list[str]:
        name = find_list(self._id, self._categories, profile)
        return [] if name is None else list(self._client.ask("sample-lists", name, "sample-ids"))

    def _mutations(self, genes: dict[int, str], samples: list[str]) -> Records:
        path = "molecular-profiles", self._profiles[MUTATIONS], "mutations", "fetch"
        rows = (
            (0, [genes[row["entrezGeneId"]], *map(row.get, _MUTATION_FIELDS.values())])
            for batch in _batches(list(genes), GENES_PER_REQUEST)
            for row in self._client.pages(
                *path, body={"entrezGeneIds": batch, "sampleIds": samples}
            )
        )
        records = Records(has_lines=False)
        records.add("The mutations", ["gene", *_MUTATION_FIELDS], rows, text=_text)
        return records

    def _structural(self, genes: dict[int, str]) -> Records:
        """Return a record for each breakpoint in the genes. Their partners were not asked for."""
        rows = []
        for batch in _batches(list(genes), GENES_PER_REQUEST):
            body = {"molecularProfileIds": [self._profiles[STRUCTURAL]], "entrezGeneIds": batch}
            for row in self._client.ask("structural-variant", "fetch", body=body):
                for gene in {row.get("site1EntrezGeneId"), row.get("site2EntrezGeneId")}:
                    if gene in batch:
                        rows.append((0, [genes[gene], row["sampleId"], row.get("svStatus")]))
        records = Records(has_lines=False)
        records.add("The structural variants", ["gene", "sample", "status"], rows, text=_text)
        return records

    def _calls(self, genes: dict[int, str], samples: list[str]) -> grid.Grid:
        """Return all calls. The portal omits the pairs of a sample and a gene that have none."""
        check_cells("The copy number", len(genes) * len(samples))
        codes = np.full((len(genes), len(samples)), grid.NO_VALUE, dtype=np.uint8)
        rows, columns = ({name: n for n, name in enumerate(names)} for names in (genes, samples))
        path = "molecular-profiles", self._profiles[COPY_NUMBER], "discrete-copy-number", "fetch"
        coder = grid.Coder(code_of)
        for batch in _batches(list(genes), GENES_PER_REQUEST):
            for some in _batches(samples, max(1, CALLS_PER_REQUEST // len(batch))):
                body = {"entrezGeneIds": batch, "sampleIds": some}
                # ALL leaves out the partial deep deletions, -1.5, which the other gives as -2.
                for which in ("ALL", "HOMDEL_AND_AMP"):
                    for call in self._client.ask(
                        *path, body=body, discreteCopyNumberEventType=which
                    ):
                        cell = rows[call["entrezGeneId"]], columns[call["sampleId"]]
                        codes[cell] = coder[call["alteration"]]
        gaps = codes == grid.NO_VALUE
        if NO_CHANGE not in codes:  # as in a download, a long file of alterations alone
            codes[gaps] = NO_CHANGE
            if gaps.any() and not self._has_long_calls:
                warn(
                    "The portal gave no copy-number call of 0, so the study seems to list only "
                    "changes. A gene with no call in a sample was counted as unaltered."
                )
        elif self._has_long_calls:
            codes[gaps] = grid.NOT_MEASURED
        return grid.Grid(list(genes.values()), samples, codes)

    def _panel_of(self, profile: str) -> dict[str, str]:
        path = "molecular-profiles", self._profiles[profile], "gene-panel-data", "fetch"
        found = {}
        for row in self._client.ask(*path, body={"sampleIds": list(self._patients)}):
            is_profiled = row.get("profiled", True)
            found[row["sampleId"]] = _text(row.get("genePanelId")) if is_profiled else NOT_PROFILED
        return found

    def _panel_genes(self, panel_of: dict[str, dict[str, str]]) -> dict[str, frozenset[str]]:
        names = {name for panels in panel_of.values() for name in panels.values()}
        body = sorted(names - {"", NOT_PROFILED})
        if not body:
            return {}
        # Only the detailed form lists the genes.
        found = self._client.ask("gene-panels", "fetch", body=body, projection="DETAILED")
        return {
            panel["genePanelId"]: frozenset(gene["hugoGeneSymbol"] for gene in panel["genes"])
            for panel in found
            if panel.get("genes")
        }

    def _clinical(self) -> pd.DataFrame:
        def frame(level: str, names: list[str]) -> pd.DataFrame:
            values: dict[str, dict[str, str]] = {}
            for row in self._client.whole(
                "studies", self._id, "clinical-data", clinicalDataType=level.upper()
            ):
                values.setdefault(row["clinicalAttributeId"], {})[row[f"{level}Id"]] = row["value"]
            columns = {
                a: typed(a, [values[a].get(name, "") for name in names]) for a in sorted(values)
            }
            return pd.DataFrame(columns, index=names)

        patient_of = pd.Series(self._patients, dtype=str)
        by_sample = frame("sample", list(self._patients)).assign(PATIENT_ID=patient_of)
        return with_patients(by_sample, patient_of, frame("patient", sorted(set(patient_of))))
