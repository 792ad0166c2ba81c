"""The customary units of a flow and of a speed, in SI."""

import math

LPM = 1e-3 / 60  # one L/min in m³/s
RPM = math.tau / 60  # one turn a minute in rad/s
