"""Whether events, or groups of patients, go with survival."""
