"""The stand at the other end of a port.

`connecting` gives a `Station`, which the layers above work with, and users get it as a `Stand`.
`link/` talks to the firmware, and `flash/` puts that on a board.
"""
