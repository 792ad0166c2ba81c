"""A reader for each binary format. `detect` chooses among them.

Each has `sheets(path, reading, cleanup)`. What must stay open while the sheets are read goes onto `cleanup`.
"""
