"""The two ways to ask fsnc for a solution: its command line, and the C that it generates."""
import re
import resource
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from generated_code import counted
from support import CC, CHECKED, TESTS, rows, words

from .promise import Table


class NoAnswer(Exception):
    """Each kind is named for its outcome."""


class Rejected(NoAnswer):
    pass


class Crash(NoAnswer):
    pass


class Timeout(NoAnswer):
    pass


@dataclass
class Answer:
    table: Table
    refusal: str  # empty if the status is 0


def message(stderr):
    """The first error without its place, numbers and advice, so that like messages are counted together."""
    found = re.search(r"error: (?:at \S+ = \S+: )?([^;\n]*)", stderr)
    return re.sub(r"(\w+ = )?(?<![\w^-])-?\d[\d./]*(e[-+]?\d+)?", "#", found[1] if found else stderr.strip()[:200])


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Solver:
    """Works in `folder`, and keeps in `log` the commands that it ran there."""
    fsnc: Path
    folder: Path
    timeout: float
    log: list
    slowest: float = 0  # the most CPU seconds that one command took

    def run(self, *command, statuses=(0, 1), script=None):
        command = list(map(str, command))
        self.log.append((f"echo {shlex.quote(script)} | " if script else "") + shlex.join(command))
        before = children_seconds()
        try:
            done = subprocess.run(command, input=script, cwd=self.folder, capture_output=True, text=True,
                                  errors="replace", timeout=self.timeout)
        except subprocess.TimeoutExpired:
            raise Timeout(f"over {self.timeout:g} s") from None
        finally:
            self.slowest = max(self.slowest, children_seconds() - before)
        if done.returncode not in statuses or "Sanitizer" in done.stderr or "runtime error" in done.stderr:
            raise Crash(f"{Path(command[0]).name} gave {done.returncode}: {message(done.stderr)}")
        return done

    def write(self, problem):
        """Writes the spec and its tables, and gives the words that name them."""
        files = {"trial.fsn": problem.spec(), **{f"{name}.dat": text for name, text in problem.tables.items()}}
        for name, text in files.items():
            (self.folder / name).write_text(text, encoding="utf-8")
            self.log.append(f"cat >{name} <<'END'\n{text}END")
        return ["trial.fsn", *(word for name in problem.tables for word in ("--table", f"{name}={name}.dat:1:2"))]


def table(problem, f, df):
    dim = problem.system.dim
    if f.shape != (len(problem.points), dim + len(problem.system.u)):
        raise Crash("the table has the wrong shape")
    return Table(*(part.astype(np.clongdouble) for part in (f[:, :dim], df[:, :dim], f[:, dim:], df[:, dim:])))


class CommandLine(Solver):
    def __call__(self, problem):
        has_k = not problem.is_terse or re.search(r"\bk\b", problem.spec())
        has_slope = not problem.is_terse or problem.system.is_second_order().any()
        done = self.run(self.fsnc, "solve", *self.write(problem), "--route", problem.route,
                        *(word for name, value in problem.overrides.items() for word in ("-D", f"{name}={value!r}")),
                        *(["--k", problem.k] if has_k else []), "--from", problem.start, "--initial", words(problem.f0),
                        *(["--slope", words(problem.df0)] if has_slope else []),
                        "--tol", problem.tol, "--at", ",".join(map(repr, problem.points)))
        found = rows(done.stdout)
        if done.returncode and not found:
            raise Rejected(message(done.stderr))
        if [row[0] for row in found] != problem.points:
            raise Crash("the table's points are not those asked for")
        values = np.array([row[1:] for row in found], ndmin=2).view(complex)
        return Answer(table(problem, *np.hsplit(values, 2)), message(done.stderr) if done.returncode else "")

    def from_vacuum(self, problem):
        """The powers or the number at each point, and the refusal."""
        done = self.run(self.fsnc, problem.call, *self.write(problem), "--k", problem.k, "--tol", problem.tol,
                        "--at=" + ",".join(repr(point).replace("inf", "end") for point in problem.points))
        if not rows(done.stdout):
            raise Rejected(message(done.stderr))
        values, _ = np.hsplit(np.array(rows(done.stdout))[:, 2:], 2)
        scale = 2 * np.pi**2 / problem.k**3 if problem.call == "spectrum" else 1
        return scale * values, message(done.stderr) if done.returncode else ""


class GeneratedCode(Solver):
    def ask(self, problem, *request):
        """The numbers that driver.c prints for a request, and the name of its status unless that is 0."""
        done = self.run(self.fsnc, *self.write(problem), "--route", problem.route, "--prefix", "m", "-o", "m.c")
        if done.returncode:
            raise Rejected(message(done.stderr))
        self.run(*(["tcc"] if shutil.which("tcc") else CC), CHECKED, "-I.", TESTS / "driver.c", "m.c", "-lm", "-o", "driver",
                 statuses=[0])
        request = ["open", *problem.parameters().values(), *request, *counted(problem.points)]
        opened, status, *parts = self.run("./driver", script=" ".join(map(str, request)), statuses=[0]).stdout.split()
        if int(opened):
            raise Rejected(self.name(opened))
        return np.array(list(map(float, parts))), self.name(status) if int(status) else ""

    def __call__(self, problem):
        state = [part for z in (*problem.f0, *problem.df0) for part in (z.real, z.imag)]
        numbers, refusal = self.ask(problem, "solve", problem.k, problem.start, problem.tol, *state)
        return Answer(table(problem, *numbers.view(complex).reshape(2, len(problem.points), -1)), refusal)

    def from_vacuum(self, problem):
        numbers, refusal = self.ask(problem, problem.call, problem.k, problem.tol)
        return numbers.reshape(len(problem.points), -1), refusal

    def name(self, status):
        found = re.search(rf"M_(ERR_\w+)\W+{status}\b", (self.folder / "m.h").read_text())
        return found[1] if found else f"status {status}"
