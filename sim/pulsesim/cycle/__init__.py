"""Runs a drive at a constant flow until it repeats, and gives the figures of that cycle."""
