"""The flow at which a point is compared with the model, and its drift."""
