"""Spreadsheet files (xlsx, xls and ods), read as their cells are displayed."""
