"""A tree of clones for each patient of a cohort."""
