"""The thesis model. It is frozen, so that old drive files keep their results. Only `factory` imports it."""
