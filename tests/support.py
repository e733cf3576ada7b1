"""What the tests share: running fsnc, and building things once."""
import fcntl
import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

TESTS = Path(__file__).resolve().parent
SOURCE = TESTS.parent
BUILD = Path(os.environ.get("FSNC_BUILD", SOURCE / "build")).resolve()
FSNC = BUILD / "fsnc"
CC = shlex.split(os.environ.get("CC", "cc"))
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
CHECKED = "-DFSNC_CHECKED"  # switches on the runtime's assertions
# The -fsanitize options that fsnc was built with; generated code gets them too.
SANITIZE = [flag for flag in shlex.split(os.environ.get("CFLAGS", "")) if "sanitize" in flag]


def spec_path(name):
    shipped = SOURCE / "specs" / f"{name}.fsn"
    return shipped if shipped.exists() else TESTS / "cases" / f"{name}.fsn"


def run(*command, status=0, **options):
    """Runs a command, and fails the test unless it ends with this status."""
    options.setdefault("timeout", 120)
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, errors="replace",
                          **options)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{command} gave {done.returncode}:\n{done.stdout[-2000:]}\n{done.stderr[-3000:]}")
    return done


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            raise unittest.SkipTest(f"{program} is not installed")


def built_once(name, build):
    """A folder that build(folder) has filled, shared by all the test processes."""
    folder = Path(os.environ["FSNC_SCRATCH"]) / name
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / ".done").exists():
            folder.mkdir(exist_ok=True)
            build(folder)
            (folder / ".done").touch()
    return folder


def compiled(name, *flags, compiler=None):
    """A folder with m.c, m.h and m.o for a shipped spec, under the prefix m."""
    def build(folder):
        run(FSNC, spec_path(name), "--prefix", "m", "-o", folder / "m.c")
        usual = [*CC, "-std=c99", *SANITIZE, "-O0" if SANITIZE else "-O2"]
        done = run(*(compiler or usual), *WARNINGS, CHECKED, *flags, "-fPIC", "-c", "m.c", cwd=folder)
        assert done.stderr == "", done.stderr
    return built_once("".join([name, *flags, *(compiler or [])]), build)


def words(values):
    return ",".join(f"{complex(z).real!r}{complex(z).imag:+.17g}i" for z in values)


def rows(table):
    return [[float(word) for word in line.split("#")[0].split()]
            for line in table.splitlines() if not line.startswith("#")]


class Point:
    """One row of the table of fsnc eval or fsnc solve."""

    def __init__(self, row):
        values = [complex(*row[i:i + 2]) for i in range(1, len(row) - 1, 2)]
        self.tau, self.err = row[0], row[-1]
        self.f, self.df = values[:len(values) // 2], values[len(values) // 2:]


def evaluate(spec, k, at, *options, **checks):
    done = run(FSNC, "eval", spec, "--k", k, "--at", ",".join(map(repr, at)), *options, **checks)
    return [Point(row) for row in rows(done.stdout)]


def solve(spec, k, start, f0, df0, at, *options, **checks):
    done = run(FSNC, "solve", spec, "--k", k, "--from", start, "--initial", words(f0), "--slope", words(df0),
               "--at", ",".join(map(repr, at)), *options, **checks)
    return [Point(row) for row in rows(done.stdout)]


def hankel(nu, k, points):
    """sqrt(pi k/2) exp(i pi (nu/2 + 1/4)) H1_nu(k tau), by Arb."""
    return [complex(line) for line in run(BUILD / "tests/bessel_reference", nu, k, *points).stdout.split()]


class Test(unittest.TestCase):
    """Each test has an empty folder."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir=os.environ["FSNC_SCRATCH"]))

    def spec(self, text, name="s.fsn"):
        path = self.folder / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def assert_near(self, got, want, bound, scale=None):
        """Relative to the largest wanted value, unless a scale is given. NaN fails."""
        got, want = (list(getattr(x, "flat", x)) if hasattr(x, "__len__") else [x] for x in (got, want))
        self.assertEqual(len(got), len(want))
        scale = scale or max(abs(z) for z in want)
        for g, w in zip(got, want):
            self.assertLessEqual(abs(g - w), bound * scale, f"{got} is not {want}")

    def refused(self, text, *expected, options=(), **how):
        """Checks that fsnc refuses a spec with all these words, and writes nothing."""
        path = self.spec(text)
        done = run(FSNC, path.name, *options, status=1, cwd=self.folder, **how)
        self.assertRegex(done.stderr, r"^s\.fsn:\d+:\d+: error: .*\n.*\n[ \t]*\^\n")
        for word in expected:
            self.assertIn(word, done.stderr)
        self.assertEqual([p.name for p in self.folder.iterdir()], ["s.fsn"])
        return done.stderr


def for_each(**cases):
    """Makes a test of each case, by calling the class's method `check` with it."""
    def decorate(cls):
        for name, case in cases.items():
            setattr(cls, f"test_{name}", lambda self, case=case: self.check(case))
        return cls
    return decorate
