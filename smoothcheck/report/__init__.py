"""The proof-check report in JSON, Markdown and HTML."""
