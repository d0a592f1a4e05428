"""A model tested in another cohort."""
