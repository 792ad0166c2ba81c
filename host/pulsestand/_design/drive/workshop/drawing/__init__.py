"""The workshop's sheets, as PDF and DXF. `sheets.draw` is the way in."""

from ....._report.plots.loading import load_matplotlib

load_matplotlib()
