"""Open questions that the papers raise. These explorations are evidence, and no more."""
