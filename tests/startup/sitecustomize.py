"""Run by each Python that the tests start. These are short-lived, so they collect less garbage."""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
