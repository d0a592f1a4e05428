"""MSK-MET: many cancers, with read counts, purity and survival."""

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.genes import identity
from tronco_nb._io.readers.maf import read_maf
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_text
from tronco_nb._utils.progress import Progress
from tronco_nb.datasets._parsed import parsed_table
from tronco_nb.datasets._sources import MSK_CLINICAL, MSK_MUTATIONS

_GROUPINGS = ("tumor_type", "SUBTYPE_ABBREVIATION")


def msk_met(cancer: str, *, progress: Progress = True) -> Cohort:
    """Return a `Cohort` of one cancer of the MSK-MET study, with allele fractions and depths.

    From Nguyen et al., Cell 2022, as distributed with INCOMMON (GPL-3). The study has its own
    terms, which may rule out commercial use: see its page on cBioPortal. It is downloaded and
    parsed on first use, which is slow, and is then cached.

    The cohort has every sample of the cancer, with or without a mutation. The annotations have the
    study's headings, among them ``purity``, ``SEX``, ``OS_MONTHS``, ``OS_STATUS`` (1 is a death),
    ``SAMPLE_TYPE`` and ``GENE_PANEL``. The tables give no variant classes and no protein changes.
    Nor do they list the genes of the three panels, so a gene that the older ones lack counts as
    not mutated there. For such a gene, keep to the samples of ``IMPACT468``.

    A gene that the study calls by two names has the current one, so MLL3 is ``KMT2C``. Two
    mutations with more variant reads than reads have a fraction of 1.

    Parameters
    ----------
    cancer
        A tumour type such as ``"LUAD"`` (lung adenocarcinoma), ``"CRC"`` (colorectal), ``"BRCA"``
        (breast), ``"PAAD"`` (pancreatic) or ``"CCRCC"`` (clear-cell renal), or a subtype such as
        ``"CRC MSS"``, in any letter case. A name that is both means the tumour type. An unknown
        name gets an error that lists them all.
    progress
        Whether to show a progress bar while the study is parsed.
    """
    check_text("cancer", cancer)
    name, samples = _samples_of(cancer, parsed_table(MSK_CLINICAL, progress).set_index("sample"))
    calls = parsed_table(MSK_MUTATIONS, progress).dropna(subset="gene")
    symbols = set(calls["gene"].unique())
    current = {symbol: identity(symbol) for symbol in symbols if identity(symbol) in symbols}
    calls = calls[calls["sample"].isin(samples.index)]
    if calls.empty:
        raise TroncoError(f"MSK-MET has no mutation in its few samples of {name}.")
    variants = {
        "Tumor_Sample_Barcode": calls["sample"],
        "Hugo_Symbol": calls["gene"].map(current).fillna(calls["gene"]),
        "Chromosome": calls["chr"],
        "t_alt_count": calls["NV"].clip(upper=calls["DP"]).astype(int),
        "t_depth": calls["DP"].astype(int),
    }
    table = pd.DataFrame(variants).reset_index(drop=True)
    cohort = read_maf(table, variants="all", roster=samples.index.tolist())
    return cohort.annotate(title=f"MSK-MET {name}", samples=samples)


def _samples_of(cancer: str, samples: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Return the study's name for a tumour type or subtype, and its samples."""
    wanted = " ".join(cancer.replace("_", " ").split()).casefold()
    for grouping in _GROUPINGS:
        own = samples[samples[grouping].str.casefold() == wanted]
        if len(own):
            return str(own[grouping].iloc[0]), own
    types, subtypes = (samples[grouping].value_counts() for grouping in _GROUPINGS)
    subtypes = subtypes[~subtypes.index.isin(types.index)]
    listed = [
        ", ".join(f"{name} ({count:,})" for name, count in counts.items())
        for counts in (types, subtypes)
    ]
    raise TroncoError(
        f"MSK-MET has no cancer {cancer!r}. Its tumour types, with their numbers of samples, are "
        f"{listed[0]}.\nIts subtypes are {listed[1]}."
    )
