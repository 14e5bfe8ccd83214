"""Convex sets with their barriers, a module per family."""
