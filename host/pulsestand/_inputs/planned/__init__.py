"""A plan's table `[planned]`: its `factors`, the coded `designs`, and the `schedule` of its points.

`endurance` is the table [series.endurance], and `labels` has the names and instructions that we give.
"""
