"""Everything around the drive on the virtual stand: supply, sensors, lathe and the hardware timeout."""
