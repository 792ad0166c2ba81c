"""The lowest layer, which imports nothing else of the host: errors, units, samples, waveforms and outliers."""
