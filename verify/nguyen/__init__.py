"""Nguyen: On strong semismoothness and superlinear convergence of complementarity problems."""
