"""How well a model predicts samples that were held out."""
