"""The pulse finder, on ringing pulses, on signals without any, and on other people's files."""

import os
from pathlib import Path

import numpy as np
import pytest

import pulsestand
from pulsestand._analysis.pulses.finder import find_segments

PUBLIC_FILES = os.environ.get("PULSESTAND_PUBLIC_FILES")  # a folder with those of REAL_FILES


@pytest.mark.parametrize(
    ("period", "cycles"), [(7.3, 300), (57.7, 40), (1234.5, 2.2), (400.4, 3000), (300_000, 6)]
)
def test_the_fundamental_of_ringing_pulses_at_any_scale(period, cycles):
    random = np.random.default_rng(1)
    phase = np.arange(int(period * cycles)) / period % 1
    ringing = np.exp(-3 * phase) * np.sin(2 * np.pi * 6 * phase) if period > 20 else 0
    signal = (
        0.6 * phase
        + ringing
        + random.normal(0, 0.03, len(phase))
        + np.linspace(0, 0.2, len(phase)) * (cycles > 3)
    )
    assert find_segments(signal).longest.period == pytest.approx(period, rel=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_no_pulses_give_no_frequency(seed):
    from scipy.signal import lfilter

    noise = np.random.default_rng(seed).normal(size=20_000)
    steps = np.arange(len(noise))
    resonance = lfilter([1], [1, -2 * 0.995 * np.cos(0.1), 0.995**2], noise)
    ring_down = np.exp(-steps / 3000) * np.sin(steps / 20) + noise / 1000
    for signal in (
        noise,
        noise.cumsum(),
        resonance,
        ring_down,
        np.ones(500),
        steps * 1.0,
        (steps > 9000) + noise / 100,
    ):
        assert find_segments(signal).longest is None


# Public files that are no part of the project: their samples, rate and pulse frequency.
REAL_FILES = {
    "rockdrill_phm2022_ind1.csv": (14239, 50000, 70.23),
    "rockdrill_phm2022_ind4.csv": (13599, 50000, 73.53),
    "engine_cylinder_full_load.csv": (50000, 100000, 24.96),
    "abp_wfdb_03700181.csv": (22495, 125, 2.045),
    "rigol_ds2072a_start_increment.csv": (1400, 100000, 1000),
    "tek_tds2014c_pwm.csv": (2500, 25000, 50),
    "siglent_sds1202xe_long_header.csv": (42571, 500000, 1011),
    "keysight_ramp.csv": (2000, 100000, 100),
    "digilent_40hz_square_rc.csv": (8192, 160000, 40),
    "owon_hds242.csv": (8000, 50000, 39.59),
    "picoscope_semicolon_decimal_comma.csv": (19972, 399361, None),
    "labview_decimal_comma_short.lvm": (10, 25600, None),
    "labview_multi_channel.lvm": (16384, 1023.54, None),
    "ni_accelerometers.tdms": (18000, 30, None),
    "arduino_pneumatic_jittered_ms.csv": (8125, 97.6, 0.1198),  # resampled from 7834 rows
    "rigol_dho824.bin": (10000, 2500000, 1000),
}


@pytest.mark.may_skip
@pytest.mark.skipif(not PUBLIC_FILES, reason="PULSESTAND_PUBLIC_FILES names no folder")
@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files_on_every_channel(name):
    samples, rate, frequency = REAL_FILES[name]
    waveforms = pulsestand.load(Path(PUBLIC_FILES, name), resample="jittered" in name)
    assert (len(waveforms.time), waveforms.rate) == (samples, pytest.approx(rate, rel=1e-4))
    for signal in waveforms.channels.values():
        pulses = find_segments(signal).longest
        assert (
            pulses is None
            if frequency is None
            else waveforms.rate / pulses.period == pytest.approx(frequency, rel=0.01)
        )
