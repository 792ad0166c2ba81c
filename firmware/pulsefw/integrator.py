"""The integrator of every control loop here. It cannot wind up past its limits."""


class Integrator:
    """An integer that moves in steps, clamped between a floor and a ceiling."""

    def __init__(self, floor: int, ceiling: int) -> None:
        self.floor, self.ceiling = floor, ceiling
        self.level = 0

    def move(self, change: int) -> bool:
        """Returns whether the ceiling has held it back."""
        wanted = self.level + change
        held = wanted > self.ceiling
        if held:
            wanted = self.ceiling
        self.level = wanted if wanted > self.floor else self.floor  # `max` would cost a call
        return held
