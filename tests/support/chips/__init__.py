"""The emulated chips. Each runs in steps, and between two of them meets the model through its `stand`."""

STEP = 1e6  # ns: the model runs one PWM period ahead of the ADC
POINTS = 100  # of each input, in a step
SIO, PWM = 5, 4  # a pin's functions, as an RP2 numbers them: a plain output, and the PWM's
PACKET_TIME = 64 / 1.0e6 * 1e9  # ns
