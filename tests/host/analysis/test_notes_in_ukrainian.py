"""What the analysis says is English for programs, and Ukrainian where it is shown."""

import numpy as np
import pytest

import pulsestand
from leftovers import english_in
from pulsestand._analysis.pulses.finder import find_segments
from pulsestand._basics.language import localized
from pulsestand._basics.outliers import screen


@pytest.mark.parametrize(("flow", "overrides"), [(1, {"chamber.leak": "50 L/min"}), (40, {})])
def test_the_models_diagnosis(ukrainian, flow, overrides):
    note = pulsestand.simulate(flow, overrides=overrides).note
    assert note.isascii()
    assert "витрату" in localized(note)
    assert english_in(localized(note)) == []


def test_why_a_signal_has_no_pulses(ukrainian):
    why = find_segments(np.ones(500, np.float32)).why_none
    assert why.startswith("No steady pulses were found: the signal is constant.")
    assert localized(why).startswith("Сталих імпульсів не знайдено: сигнал не змінюється.")


def test_an_outlier_is_named_in_the_signals_own_unit(ukrainian):
    values = np.ones((9, 4)) * 1e6 + np.arange(9)[:, None]
    values[3, 1] = 2.5e6
    (said,) = screen(values, 9, "V")[1]
    assert (said, localized(said)) == (
        "measurement 4, highest value 2.5 V",
        "вимірювання 4, найбільше значення 2,5 В",
    )
