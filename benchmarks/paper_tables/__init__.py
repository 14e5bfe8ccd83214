"""The papers' tables of iteration counts, rerun with the algorithms as published."""
