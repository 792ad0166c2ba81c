"""What a stand file describes, and what follows from it alone: scales, ADC errors and the board's settings."""
