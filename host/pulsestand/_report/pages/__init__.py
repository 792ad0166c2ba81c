"""The HTML reports on a run and on another instrument's file."""
