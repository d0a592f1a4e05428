"""The readers' options as a workbench labels them, in its controls and in its messages."""

LISTS = {
    "rows": ("Rows are", {"": "As the file suggests", "samples": "Samples", "genes": "Genes"}),
    "missing": (
        "Missing values",
        {
            "": "Refuse",
            "keep": "Keep as not measured",
            "zero": "Count as not altered",
            "drop_samples": "Drop their samples",
            "drop_events": "Drop their events",
        },
    ),
    "variants": ("Variants", {"": "Protein-changing", "all": "All"}),
    "profiles": ("Profiles", {"": "All", "mutations": "Mutations", "copy_number": "Copy number"}),
}
SWITCHES = {
    "by_class": "An event per variant class",
    "low_level": "Low-level gains and losses",
    "name_by_file": "Name the sample after the file",
    "germline": "Keep germline variants",
    "keep_rejected": "Keep calls that failed a filter",
}
TEXTS = {
    "kind": "Kind of alteration",
    "missing_code": "Code for a missing value",
    "threshold": "Threshold: a frequency, or 1 for counts",
    "ploidy": "Ploidy, if it counts copies",
    "encoding": "Encoding of the text",
    "name_column": "Column of names",
    "ignore": "Columns to ignore, with commas",
    "name": "Variable, if there are several",
    "sheet": "Sheet of a workbook",
}
COLUMNS = {
    "sample": "Column of samples",
    "gene": "Column of genes",
    "effect": "Column of variant classes",
    "vaf": "Column of allele fractions",
    "depth": "Column of depths",
    "ccf": "Column of cancer-cell fractions",
}
