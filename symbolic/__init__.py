"""Derivations, a module per family: functions that work out each expression, then the claims that prove it."""
