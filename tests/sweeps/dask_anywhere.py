"""The `dask` command, with a clock that also works under Wine.

On Windows, Dask sets its clock by waiting for five equal readings of the system's. Wine's ticks too finely for that.
"""

import os
import time

from distributed import metrics

if os.name == "nt":
    metrics._WindowsTime.resync = lambda clock: setattr(clock, "delta", clock.base_timer() - time.perf_counter())

if __name__ == "__main__":
    from dask.__main__ import main

    main()
