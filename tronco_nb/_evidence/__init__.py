"""What a cohort says without a model: load, panels, adjustment, order and shared patients."""
