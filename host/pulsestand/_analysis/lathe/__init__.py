"""The spindle's turns, the cycles in each, and the chip that they leave."""
