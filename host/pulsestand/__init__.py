"""Runs a test stand for hydraulic pulse drives, real or virtual.

    with pulsestand.connect("sim") as stand:
        stand.hold_frequency(40)
        point = stand.measure(repeats=9)
    print(point.frequency.mean, point.stroke.uncertainty)

Results are in SI units. Only the names in `__all__` are public.
"""

import lazy_loader

# Each name is imported on first use, so that `pulsestand --help` does not wait for numpy and numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
