"""`tune`: `probe` holds RV at a setting, `survey` takes the measurements, and `learning` makes keys of them."""
