"""What `mc.progress` shares with `mclib init`, which must start without loading the library."""

STAMP = "mclib_edition"  # the key in a lesson's metadata that says which edition it began as
