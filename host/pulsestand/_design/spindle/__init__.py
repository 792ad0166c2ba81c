"""`pulsestand spindle`: the spindle on its bearings, with and without control."""
