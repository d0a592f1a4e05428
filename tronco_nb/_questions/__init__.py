"""Questions about a cohort that need no model: pairs, differences between groups, and survival."""
