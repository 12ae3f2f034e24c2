"""A cast plan as a workbook and as CSV files."""
