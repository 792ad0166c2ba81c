"""The plots of a report or a notebook. `drawing` gives them one look."""
