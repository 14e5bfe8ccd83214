"""Chua and Hien: A superlinearly convergent smoothing Newton continuation algorithm (2015)."""
