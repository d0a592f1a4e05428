"""Drawing a model's patients again, or simulating new ones, to see how stable its edges are."""
