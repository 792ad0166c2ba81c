"""Runs before USB comes up. An ESP32's PWM survives a reset, so the RV pin is taken first of all."""

import gc

# Each output's pin and safe level. `pulsestand flash` fills them in, so that they need no other file.
OUTPUTS: "dict[int, int]" = {}

for number, level in OUTPUTS.items():
    from machine import Pin

    Pin(number, Pin.OUT, value=level)

# The imports' garbage would leave the heap in pieces too small for the buffers. `app.run` ends this.
if hasattr(gc, "threshold"):
    gc.threshold(4096)

try:
    from pulsefw import boards, config

    try:
        boards.make_safe(config.load()["wiring"])
    except config.Damaged:
        if not OUTPUTS:
            boards.make_safe_unwired()
except Exception:  # noqa: BLE001  (main.py meets it again and reports it; raising here would skip main.py)
    pass
