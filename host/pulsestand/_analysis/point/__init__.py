"""One setting of the stand: when it has settled, what was measured, and whether that meets the limits."""
