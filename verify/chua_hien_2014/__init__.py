"""Chua and Hien: Superlinearly convergent smoothing Newton continuation algorithms (preprint, 2014)."""
