"""Stands in for Lite: loads main.py, and calls what it offers. It runs in Pyodide, and natively for the timing."""

import inspect
import json
import sys
import time
from pathlib import Path


def _seconds_afresh(offered, calls):
    from srel_xl.formulas import failure_range, fit_range

    failure_range.forget_ranges()
    fit_range.forget_fits()
    started = time.perf_counter()
    for name, arguments in calls:
        offered[name](*arguments)
    return time.perf_counter() - started


def run(folder, output, seconds_so_far=0.0):
    groups = json.loads(Path(folder, "calls.json").read_text("utf-8"))
    started = time.perf_counter()
    import main

    offered = {name: f for name, f in inspect.getmembers(main, inspect.isfunction) if f.__module__ == "main"}
    offered["MTBF"](1, 1)
    seconds, results = {"start": seconds_so_far + time.perf_counter() - started}, {}
    for group, calls in groups.items():
        results[group] = []
        started = time.perf_counter()
        for name, arguments in calls:
            try:
                results[group].append(offered[name](*arguments))
            except Exception as problem:  # The other calls still count.
                results[group].append([[repr(problem)]])
        seconds[group] = time.perf_counter() - started
        if group == "tracker":  # The first time includes the loading of scipy's modules.
            seconds["tracker again"] = _seconds_afresh(offered, calls)
            if sys.platform != "emscripten":
                break
    answer = {"seconds": seconds, "results": results, "source": sys.modules["srel_xl"].__file__}
    Path(folder, output).write_text(json.dumps(answer), "utf-8")
