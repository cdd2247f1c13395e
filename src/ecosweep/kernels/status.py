"""Why a kernel stopped working on a path. Floats, because they travel in lanes beside the state."""

RUNNING = 0.0
FINISHED = 1.0  # it reached its time
PAUSED = 2.0  # it used up its steps or events
CROSSED = 3.0  # a variable fell below its floor
ESCAPED = 4.0
STALLED = 5.0  # the step shrank to nothing
TOO_STIFF = 6.0
NEGATIVE_RATE = 7.0
CAPPED = 8.0  # a variable reached its ceiling
PILED_UP = 9.0  # its events or switches came ever faster
TRAPPED = 10.0  # plus the number of the trap
