"""Studies: many runs, saved as they end, returned as pandas tables."""
