"""The figures that a plan names by their keys, in words."""

from pulsesim.wording import ENGLISH, Language, Text, trc

NAMES = {
    "frequency": trc("quantity", "frequency"),
    "frequency_range": trc("quantity", "frequency"),
    "stroke": trc("quantity", "stroke"),
    "largest_feed": trc("quantity", "largest feed"),
    "opening_pressure": trc("quantity", "opening pressure"),
    "pressure_max": trc("quantity", "pressure max"),
    "pressure_min": trc("quantity", "pressure min"),
    "start_pressure": trc("quantity", "start pressure"),
    "flow": trc("quantity", "flow"),
    "compared_flow": trc("quantity", "compared flow"),
    "waveform_flow": trc("quantity", "waveform flow"),
    "meter_flow": trc("quantity", "meter flow"),
    "rise": trc("quantity", "rise"),
    "hold": trc("quantity", "hold"),
    "fall": trc("quantity", "fall"),
    "dwell": trc("quantity", "dwell"),
    "rest": trc("quantity", "rest"),
    "out": trc("quantity", "out"),
    "back": trc("quantity", "back"),
    "duty": trc("quantity", "duty"),
    "jitter": trc("quantity", "jitter"),
    "air_share": trc("quantity", "air share"),
    "hysteresis": trc("quantity", "hysteresis"),
    "frequency_difference": trc("quantity", "frequency difference"),
    "pressure_max_difference": trc("quantity", "pressure max difference"),
    "pressure_min_difference": trc("quantity", "pressure min difference"),
    "stroke_difference": trc("quantity", "stroke difference"),
    "cycle_coefficient": trc("quantity", "cycle coefficient"),
    "per_turn": trc("quantity", "per turn"),
    "third": trc("quantity", "third"),
    "oil_temperature": trc("quantity", "oil temperature"),
    "spindle_speed": trc("quantity", "spindle speed"),
}


def explained(key: str) -> str:
    """An equation holds the key. So English has that alone, and another language has its own name beside it."""
    return Text(_explained, key) if key in NAMES else key


def _explained(language: Language, key: str) -> str:
    return key if language is ENGLISH else f"{language.write(NAMES[key])} ({key})"
