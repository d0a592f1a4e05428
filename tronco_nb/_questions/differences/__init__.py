"""Which events differ between groups of samples."""
