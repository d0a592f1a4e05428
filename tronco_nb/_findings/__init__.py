"""One page on a whole cohort: a few sentences and a map."""
