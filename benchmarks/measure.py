"""One measurement in this fresh process, printed as JSON."""

import importlib
import json
import resource
import sys
import time


def timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def measure(module, name, args, finish):
    if module == "import":
        return {"time": timed(lambda: importlib.import_module(name))[0], "memory": peak_megabytes()}
    job = getattr(importlib.import_module(f"benchmarks.{module}"), name)
    if module.endswith("peers"):
        seconds, fingerprint = timed(job(*args))
        return {"time": seconds, "memory": peak_megabytes(), "answer": fingerprint()}
    before = peak_megabytes()
    seconds, (expressions, latex, fingerprint) = timed(lambda: job(*args))
    if not finish:
        expressions = latex = fingerprint = None
    return {
        "time": seconds,
        "memory": peak_megabytes(),
        "added": peak_megabytes() - before,
        "expressions": expressions and timed(expressions)[0],
        "latex": latex and timed(latex)[0],
        "answer": fingerprint and fingerprint(),
    }


if __name__ == "__main__":
    print(json.dumps(measure(*json.loads(sys.argv[1]))))
