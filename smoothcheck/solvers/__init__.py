"""Newton methods for variational inequalities, a module per algorithm."""
