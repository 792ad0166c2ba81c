"""`design rod`: a vibratory machine's rod spring, as a beam and by its paper's method."""
