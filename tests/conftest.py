import os

from hypothesis import settings

# Kernels started by the tests inherit these: no progress lines on a busy machine, and one
# linear-algebra thread for each of the parallel workers.
os.environ["MCLIB_PROGRESS"] = "0"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
