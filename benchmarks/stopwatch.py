"""Runs a command, and prints its seconds and its peak resident bytes.

It is a process of its own because a child's peak starts from that of whoever spawns it.
"""

import resource
import subprocess
import sys
import time


def main() -> None:
    started = time.perf_counter()
    subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - started
    bytes_per_count = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * bytes_per_count)


if __name__ == "__main__":
    main()
