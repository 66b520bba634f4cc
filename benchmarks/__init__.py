"""Measurements of the workbook: run each with `python -m benchmarks.NAME`."""
