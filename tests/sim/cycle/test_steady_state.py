import pytest

from pulsesim.cycle.steady_state import steady_cycle
from pulsesim.drive import Drive
from pulsesim.parameters import ParameterError, with_values
from pulsesim.units import LPM


@pytest.mark.parametrize(
    ("flow", "frequency", "lowest", "stroke"),
    [
        (1, 10.41, 0.88, 1.957),
        (3, 30.18, 0.95, 1.934),
        (6, 57.23, 1.05, 1.910),
        (9, 81.61, 1.15, 1.884),
        (12, 101.58, 1.26, 1.908),
        (15, 128.65, 1.36, 1.674),
    ],
)
def test_the_reference_drive_has_its_known_cycle(flow, frequency, lowest, stroke):
    cycle = steady_cycle(Drive(), flow * LPM)
    assert cycle.regime == "regular"
    assert cycle.frequency == pytest.approx(frequency, rel=0.003)
    assert cycle.stroke == pytest.approx(stroke * 1e-3, rel=0.01)
    assert cycle.pressure_max == pytest.approx(10e6, abs=0.01e6)
    assert cycle.pressure_min == pytest.approx(lowest * 1e6, abs=0.01e6)


@pytest.mark.parametrize(("flow", "regime"), [(36, "stays-open"), (0, "never-opens")])
def test_no_pulses_is_no_frequency(flow, regime):
    cycle = steady_cycle(Drive(), flow * LPM)
    assert (cycle.regime, cycle.frequency) == (regime, None)


def test_uneven_periods_are_called_irregular():
    cycle = steady_cycle(with_values(Drive(), {"head.mass": 3.0}), 9 * LPM)
    shortest, longest = cycle.period_range
    assert cycle.regime == "irregular"
    assert shortest < 1 / cycle.frequency < longest
    assert longest > 1.02 * shortest


def test_a_trickle_is_refused_at_once():
    with pytest.raises(ParameterError, match="Raise the flow"):
        steady_cycle(Drive(), 1e-6 * LPM)
