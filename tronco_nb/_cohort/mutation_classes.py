"""What each mutation does to its protein. Pictures can show it; models never see it."""

NAMES = ("Truncating", "Splice site", "In-frame", "Missense", "Other mutation")
"""The classes, the most severe first."""

_OF_MAF_CLASS = {
    "Nonsense_Mutation": "Truncating",
    "Frame_Shift": "Truncating",
    "Frame_Shift_Del": "Truncating",
    "Frame_Shift_Ins": "Truncating",
    "Splice_Site": "Splice site",
    "In_Frame": "In-frame",
    "In_Frame_Del": "In-frame",
    "In_Frame_Ins": "In-frame",
    "ITD": "In-frame",
    "PTD": "In-frame",
    "Missense_Mutation": "Missense",
}


def class_code(maf_class: str | None) -> int:
    """Return the position in `NAMES` of one of MAF's classes, or -1 for None."""
    if maf_class is None:
        return -1
    return NAMES.index(_OF_MAF_CLASS.get(maf_class, "Other mutation"))
