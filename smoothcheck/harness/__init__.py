"""Claims, and the machinery that gives each a verdict."""
