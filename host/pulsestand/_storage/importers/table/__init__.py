"""From named columns to signals, whatever file held them: labels, units, numbers and the time base."""
