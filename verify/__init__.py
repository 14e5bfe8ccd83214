"""The papers' claims, a folder per paper and a module per topic."""
