"""Several models side by side: their edges, real differences, and which predicts best."""
