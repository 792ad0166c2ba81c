"""Finds the pulses in a file of any signal. `screening` is the way in, and docs/pulses.md has the method."""
