"""`design damper`: a pulsation damper, checked against the pressure that it meets."""
