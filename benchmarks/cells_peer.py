"""Run one chain of SCITE. The cells benchmark runs this in scphylo-tools' own environment.

Each line of input is SCITE's arguments, as JSON. Each line of output is the processor seconds.
"""

import json
import os
import sys
import time

from scphylo.external._scite import run_scite

if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # SCITE prints its progress
    for line in sys.stdin:
        start = time.process_time()
        run_scite(["scite", *json.loads(line)])
        print(time.process_time() - start, file=answers, flush=True)
