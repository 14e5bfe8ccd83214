"""`python -m smoothcheck` is the `smoothcheck` command."""

from .cli.main import main

main()
