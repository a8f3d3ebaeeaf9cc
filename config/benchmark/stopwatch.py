"""Runs a command, then writes its seconds, CPU seconds and the peak memory of its largest process to a file.

It is a small process of its own because a child's peak memory starts from that of its parent.
"""

import json
import os
import signal
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    result, *command = sys.argv[1:]
    start = time.perf_counter()
    child = os.posix_spawn(command[0], command, os.environ)
    signal.signal(signal.SIGTERM, lambda number, _: os.kill(child, number))
    _, status, used = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    Path(result).write_text(json.dumps([seconds, used.ru_utime + used.ru_stime, megabytes]))
    sys.exit(os.waitstatus_to_exitcode(status))
