"""A ramp of the frequency: its figures second by second, and the resonances that it passes."""
