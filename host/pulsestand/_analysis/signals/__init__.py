"""What every analysis uses: readings in SI, whole cycles, the averaged cycle, and values with uncertainties."""
