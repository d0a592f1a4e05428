"""What a model expects to happen next."""
