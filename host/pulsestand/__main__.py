"""Runs the command line, for `python -m pulsestand`."""

from ._cli import main

main()
