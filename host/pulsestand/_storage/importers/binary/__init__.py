"""A reader for each binary format. `detect` chooses among them."""
