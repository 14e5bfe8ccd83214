"""Hien and Chua: A global linear and local superlinear (quadratic) inexact non-interior continuation method."""
