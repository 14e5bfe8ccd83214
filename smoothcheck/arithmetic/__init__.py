"""Float64, multiprecision and ball arithmetic behind one small interface."""
