"""Audits of a barrier, and of float64 code for a set."""
