"""The smoothcheck command."""
