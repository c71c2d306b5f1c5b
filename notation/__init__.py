"""From a score file to pictures and mappings. Knows no network."""
