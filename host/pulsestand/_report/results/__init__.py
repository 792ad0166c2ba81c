"""What a run shows as a whole: its limits, its hysteresis, and a chirp."""
