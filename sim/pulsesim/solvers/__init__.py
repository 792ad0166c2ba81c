"""Steps a drive in time. `factory` chooses between the two models, and `base` is what they share."""
