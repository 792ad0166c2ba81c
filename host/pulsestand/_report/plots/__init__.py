"""The plots of a report or a notebook. `drawing` gives them one look.

Other modules reach matplotlib only through this package, or call `load_matplotlib` first.
"""

from .loading import load_matplotlib

load_matplotlib()
