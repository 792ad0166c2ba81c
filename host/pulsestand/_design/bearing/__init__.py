"""`design bearing`: the hydrostatic bearings of the lathe's spindle."""
