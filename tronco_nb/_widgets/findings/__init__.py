"""The live page of findings, and its map."""
