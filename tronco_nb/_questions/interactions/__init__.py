"""Which pairs of events occur together, and which exclude each other."""
