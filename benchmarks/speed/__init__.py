"""The speed and memory of the workbook, as ratios to its peers measured in the same run."""
