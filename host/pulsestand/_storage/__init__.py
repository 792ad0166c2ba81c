"""Files on the disk: our own recordings, and other instruments' files.

Each file that the product writes goes through `atomic_write`, so that none is ever left half-written.
"""
