"""The ``mclib`` command: open the workbook, run lessons and turn them into slides."""
