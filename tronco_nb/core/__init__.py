"""The three values (cohort, hypothesis, model) and the counting they share."""
