"""Trees of mutations from single cells, after Jahn et al. 2016."""
