"""How the workflow starts a job."""

import gc
import signal
import sys

if __name__ == "__main__":
    # Outputs appear whole or not at all, so Ctrl-C may end a job at once, even inside a kernel.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is in the background
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Imports make most of a job's objects and they live to its end, so collecting is mostly waste.
    gc.set_threshold(200_000, 20, 100)

    from ecosweep.pipeline.job import parse, run

    status = run(parse(sys.argv[1:]))
    gc.freeze()  # or the interpreter would search all those objects once more as it ends
    raise SystemExit(status)
