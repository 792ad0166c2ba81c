"""The model's answer for a drive, and what the stand would read of it."""
