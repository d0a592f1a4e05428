"""Single cells by variants: their names, their layouts, and their genotypes or reads."""
