"""Run a command, and write its seconds and peak memory to a file.

A child's peak memory starts at its parent's, so the parent has to be this small.
"""

import os
import signal
import sys
import time

if __name__ == "__main__":
    report, limit, *command = sys.argv[1:]
    started = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    peak = os.wait4(child, 0)[2].ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    signal.setitimer(signal.ITIMER_REAL, 0)
    with open(report, "w") as file:
        print(time.perf_counter() - started, peak, file=file)
