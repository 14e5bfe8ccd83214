"""Timings of smoothcheck beside other solvers. Run `python -m benchmarks DATA_FOLDER`."""
