"""What builds on inference: bootstrap confidence and comparison."""
