"""Text files: CSV, TSV, instruments' exports, and tables in HTML or XML."""
