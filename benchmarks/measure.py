"""One measurement in this fresh process, printed as JSON.

A job of ours is a function that goes from the user's input to an answer that can be read. A
peer's job first imports what it needs, and returns such a function. Either may return a function
that gives the answer's fingerprint, which is not timed.
"""

import importlib
import json
import math
import resource
import sys
import time
from functools import partial


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def limit(kind, value):
    resource.setrlimit(kind, (value, resource.getrlimit(kind)[1]))


def measure(job, args, checkout=None, seconds=None, gigabytes=None, check=True):
    if checkout:
        sys.path.insert(0, checkout)
    module, name = job.split(".")
    function = getattr(importlib.import_module(f"benchmarks.{module}"), name)
    work = function(*args) if module.endswith("peers") else partial(function, *args)
    if gigabytes and sys.platform != "darwin":
        limit(resource.RLIMIT_DATA, int(gigabytes * 1e9))
    if seconds:
        limit(resource.RLIMIT_CORE, 0)
        limit(resource.RLIMIT_CPU, math.ceil(time.process_time() + seconds))
    before, start = peak_megabytes(), time.process_time()
    fingerprint = work()
    spent, peak = time.process_time() - start, peak_megabytes()
    limit(resource.RLIMIT_CPU, resource.getrlimit(resource.RLIMIT_CPU)[1])
    answer = fingerprint() if fingerprint and check else None
    return {"time": spent, "memory": peak, "added": peak - before, "answer": answer}


if __name__ == "__main__":
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
