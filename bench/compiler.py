"""The time and memory of fsnc itself, and of compiling and opening what it writes.

usage: compiler.py FSNC SOURCE_FOLDER
"""
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CC = shlex.split(os.environ.get("CC", "cc"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(*command: object) -> Cost:
    start = time.monotonic()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return Cost(time.monotonic() - start, usage.ru_maxrss / 1024)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def dense_spec(d: int) -> str:
    """specs/dense3.fsn at any size."""
    rows = range(1, d + 1)
    matrices = {
        "C": [[f"{i}/(4*tau)" if i == j else "0" for j in rows] for i in rows],
        "B_-2": [[f"{2 * i} + tau/({i} + tau)" if i == j else f"g/({i + j} + tau)" for j in rows] for i in rows],
        "B_0": [[f"{i - j + 1}/tau^2" for j in rows] for i in rows]}
    return "variable tau in [1, 4]\nparameter g = 1\norigin 2\norder 6\n" + "".join(
        f"{name} = [{'; '.join(map(', '.join, entries))}]\n" for name, entries in matrices.items())


def shipped_specs(fsnc: str, source: Path, output: Path) -> None:
    print(f"\n{'each spec':14} fsnc s     MB   file kB  cc -O2 s   (under 2 s, 200 MB, 500 kB, 10 s)")
    for spec in sorted((source / "specs").glob("*.fsn")):
        ours = cost_of(fsnc, spec, "-o", output)
        size = output.stat().st_size / 1000
        theirs = cost_of(*CC, "-O2", "-c", output, "-o", output.with_suffix(".o"))
        met = ours.seconds < 2 and ours.megabytes < 200 and size < 500 and theirs.seconds < 10
        print(f"  {spec.stem:12} {ours.seconds:6.2f} {ours.megabytes:6.0f} {size:9.0f} {theirs.seconds:9.1f}"
              f"   {verdict(met)}", flush=True)


def dense_systems(fsnc: str, output: Path) -> None:
    print(f"\n{'dense, order 6':14} fsnc s     MB   file kB   with open: s     MB")
    for d in (2, 4, 8, 16, 32):
        spec = output.with_name("dense.fsn")
        spec.write_text(dense_spec(d))
        ours = cost_of(fsnc, spec, "-o", output)
        opened = cost_of(fsnc, "eval", spec, "--k", 1000, "--at", 3)
        print(f"  d = {d:<8} {ours.seconds:6.2f} {ours.megabytes:6.0f} {output.stat().st_size / 1000:9.0f}"
              f" {opened.seconds:14.2f} {opened.megabytes:6.0f}"
              + (f"   (fsnc under 10 s: {verdict(ours.seconds < 10)})" if d == 16 else ""), flush=True)


def against_pari(fsnc: str, source: Path, output: Path) -> None:
    ours, theirs = [], []
    for _ in range(3):
        ours.append(cost_of(fsnc, source / "specs/radmat.fsn", "--order", 60, "-o", output).seconds)
        theirs.append(float(subprocess.check_output(
            ["gp", "-q", "-f", "-s", "1G", source / "bench/baseline.gp"], stdin=subprocess.DEVNULL,
            env={**os.environ, "ORDER": "60"})) / 1000)
    ratio = min(theirs) / min(ours)
    print(f"\nradmat at order 60: fsnc {min(ours):.2f} s in all, PARI/GP {min(theirs):.2f} s for the recursion:"
          f" {ratio:.1f} x faster (at least 2: {verdict(ratio >= 2)})")


def main() -> None:
    fsnc, source = sys.argv[1], Path(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "model.c"
        against_pari(fsnc, source, output)
        dense_systems(fsnc, output)
        shipped_specs(fsnc, source, output)


if __name__ == "__main__":
    main()
