"""The page that ``tronco-nb report`` writes: findings, oncoprint and model, from files."""
