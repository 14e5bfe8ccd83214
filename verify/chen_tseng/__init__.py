"""Chen and Tseng: Non-interior continuation methods for solving semidefinite complementarity problems."""
