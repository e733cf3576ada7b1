"""Runs the tests on all cores, and ends with 'N passed, N failed'.

usage: run.py [WORD ...] [-WORD ...]

With words, only the tests whose names hold one; none that holds a -WORD.

`make check` sets the environment that support.py reads. A test whose tools
are missing is skipped, or fails if FSNC_TEST_ALL is set.
"""
import importlib
import os
import sys
import tempfile
import time
import unittest
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Iterator


def flattened(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for item in suite:
        if isinstance(item, unittest.TestSuite):
            yield from flattened(item)
        else:
            yield item


def run_one(name: str) -> tuple[str, str, str, float]:
    result, start = unittest.TestResult(), time.monotonic()
    unittest.defaultTestLoader.loadTestsFromName(name).run(result)
    faults = [f"{case}\n{text}" for case, text in result.errors + result.failures]
    outcome = "FAIL" if faults else "skip" if result.skipped else "ok"
    details = faults or [reason for _, reason in result.skipped]
    return name, outcome, "\n".join(details), time.monotonic() - start


def collect(words: list[str]) -> tuple[list[str], list[str]]:
    """The names of the tests, and why some modules could not be loaded."""
    names, missing = [], []
    for path in sorted(Path(__file__).parent.glob("test_*.py")):
        try:
            module = importlib.import_module(path.stem)
        except ModuleNotFoundError as error:
            missing.append(f"{path.stem}: {error}")
            continue
        suite = unittest.defaultTestLoader.loadTestsFromModule(module)
        names += [case.id() for case in flattened(suite)]
    wanted = [word for word in words if word[0] != "-"] or [""]
    return [name for name in names if any(word in name for word in wanted)
            and not any(word[0] == "-" and word[1:] in name for word in words)], missing


def main() -> int:
    sys.dont_write_bytecode = True
    counts = {"ok": 0, "FAIL": 0, "skip": 0}
    skipped = "FAIL" if os.environ.get("FSNC_TEST_ALL") else "skip"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FSNC_SCRATCH"] = scratch
        names, missing = collect(sys.argv[1:])
        for reason in missing:
            print(f"{skipped} {reason}")
            counts[skipped] += 1
        # If a test ends its process, this pool raises, where that of multiprocessing would wait for ever.
        with ProcessPoolExecutor() as pool:
            for test in as_completed([pool.submit(run_one, name) for name in names]):
                name, outcome, details, seconds = test.result()
                outcome = skipped if outcome == "skip" else outcome
                counts[outcome] += 1
                print(f"{outcome:4} {name} ({seconds:.1f} s)", flush=True)
                if details:
                    print(details, flush=True)
    print(f"{counts['ok']} passed, {counts['FAIL']} failed"
          + (f", {counts['skip']} skipped" if counts["skip"] else ""))
    return 1 if counts["FAIL"] or not counts["ok"] else 0


if __name__ == "__main__":
    sys.exit(main())
