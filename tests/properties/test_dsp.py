"""Our peaks and correlations are those of scipy.signal."""

import numpy as np
from hypothesis import given, settings, strategies as st
from scipy import signal

from pulsestand._analysis.pulses import dsp


@st.composite
def signals(draw):
    """Noise or a random walk. Rounding gives flat tops and equal peaks."""
    x = np.random.default_rng(draw(st.integers(0, 2**32))).normal(size=draw(st.integers(1, 600)))
    return (x.cumsum() if draw(st.booleans()) else x).round(draw(st.sampled_from([0, 1, 12])))


@settings(max_examples=settings().max_examples // 3)
@given(signals(), st.integers(-2, 4), st.floats(1, 40), st.integers(1, 700))
def test_peaks(x, size, distance, reach):
    assert np.array_equal(dsp.peaks(x, size), signal.find_peaks(x, height=size)[0])
    single = x.astype(np.float32)
    spaced = signal.find_peaks(single, height=size, distance=distance)[0]
    assert np.array_equal(dsp.spaced_peaks(single, size, distance), spaced)
    assert np.array_equal(dsp.prominent_peaks(x, size), signal.find_peaks(x, prominence=size)[0])
    if size > 0 and reach > 20:  # or else scipy warns of flat tops that fill its window
        near = signal.find_peaks(x, prominence=size, wlen=2 * reach)[0]
        assert np.array_equal(dsp.prominent_peaks(x, size, reach), near)


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(2, 250), st.integers(1, 9000))
def test_correlations(length, more):
    random = np.random.default_rng(more)
    x, kernel = (random.normal(size=size).astype(np.float32) for size in (length + more, length))
    ours, theirs = dsp.filtered(x, kernel), signal.oaconvolve(x, kernel, mode="valid")
    np.testing.assert_allclose(ours, theirs, atol=1e-4, strict=True)
    x = x.astype(float)
    theirs = signal.correlate(x, x, method="fft")[len(x) - 1 :]
    np.testing.assert_allclose(dsp.autocorrelation(x), theirs, atol=1e-10, strict=True)
