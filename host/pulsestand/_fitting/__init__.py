"""Fits keys of a drive to what was measured.

`observations` gathers the points, and `figures` and `supply` say how sure they are. `search` moves the `keys` to the
least cost of a `problem`. `spread`, `patterns` and `suspects` judge what it found, `solution` sums that up,
and users call `fit`.
"""
