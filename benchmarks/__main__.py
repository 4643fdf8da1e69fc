"""make bench [ARGS="--quick translation server store ident forwarding"]"""

import os
import platform
import sys
from importlib import import_module

PARTS = ("translation", "server", "store", "ident", "forwarding")

if __name__ == "__main__":
    chosen = [argument for argument in sys.argv[1:] if argument != "--quick"] or PARTS
    if not set(chosen) <= set(PARTS):
        sys.exit(__doc__)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for part in chosen:
        print(f"\n== {part}", flush=True)
        import_module(f"benchmarks.{part}").run("--quick" in sys.argv)
