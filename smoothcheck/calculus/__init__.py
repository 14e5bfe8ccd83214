"""SymPy: compile an expression, and prove an identity or an inequality."""
