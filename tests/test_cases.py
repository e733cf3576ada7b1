"""Every model against the reference values in cases/."""
import json
import math
import re
import shutil
from functools import cache, partial

from generated_code import calls, driver, python_module
from support import CC, FSNC, TESTS, Test, evaluate, for_each, rows, run, solve, spec_path

CASES = {path.stem: path.stem for path in sorted((TESTS / "cases").glob("*.jsonl"))}
GENERAL = {path.stem: f"{path.parent.name}/{path.stem}" for path in sorted((TESTS / "cases").glob("*/*.jsonl"))}
VACUA = {name: path for name, path in GENERAL.items() if path.startswith("vacuum/")}
TOLERANCES = (1e-6, 1e-10)


def references(name):
    for line in (TESTS / "cases" / f"{name}.jsonl").read_text().splitlines():
        row = json.loads(line)
        yield {key: [complex(*z) for z in value] if key in ("f", "df", "f0", "df0") else value
               for key, value in row.items()}


def initial_values(row):
    return [x for z in row["f0"] + row["df0"] for x in (z.real, z.imag)]


def definitions(name, row):
    """The options that give the commands this row's parameters."""
    parameters = re.findall(r"^parameter (\w+)", spec_path(name).read_text(), re.M)
    return [f"-D{p}={v}" for p, v in zip(parameters, row["params"])]


def tables(name, row):
    functions = re.findall(r"^function (\w+)", spec_path(name).read_text(), re.M)
    return [f"--table={function}={spec_path(name).parent / file}:{x}:{y}"
            for function, (file, x, y) in zip(functions, row.get("tables", ()))]


def program_of(name):
    """All models share one runtime, so a few are enough to try the optimiser, which is slow."""
    if name == "massive":  # its 100,000 radians are stepped
        return driver(name, compiler=[*CC, "-O1"])
    quick = name not in ("radmat", "lcdm", "two_field", "dense8") and shutil.which("tcc")
    return driver(name, compiler=["tcc"] if quick else None)


class Bounds(Test):
    def check_eval(self, row, f, df):
        """Each component to 1e-11 of its own size, plus the rounding that a large phase brings."""
        for got, want in ((f, row["f"]), (df, row["df"])):
            floor = 1e-4 * max(map(abs, want))
            for g, w in zip(got, want):
                self.assert_near(g, w, 1e-11 + 2e-14 * row["phase"], max(abs(w), floor))

    def check_solve(self, row, tol, f, df):
        dim = len(row["df"])
        size = max(math.hypot(abs(z), abs(dz) / row["rate"]) for z, dz in zip(row["f"], row["df"]))
        self.assert_near(f[:dim], row["f"][:dim], tol, size)
        self.assert_near(df[:dim], row["df"], tol, size * row["rate"])
        for got, want in zip(f[dim:], row["f"][dim:]):
            self.assert_near(got, want, 1000 * tol, max(abs(want), size))

    def check_background(self, row, values):
        self.assertEqual(len(values), len(row["values"]))
        for got, want in zip(values, row["values"]):
            self.assert_near(got, want, 1e-11, max(abs(want), 1e-3 * max(map(abs, row["values"]))))

    def check_program(self, name, program):
        requests, checks, params = [], [], None
        for row in references(name):
            if row["params"] != params:
                params = row["params"]
                requests.append(["open", *params])
                checks.append(None)
            if row["call"] == "eval":
                head = [row["mode"], row["order"]]
                requests += [["eval", *head, row["k"], row["at"]], ["grid", *head, 1, row["k"], 1, row["at"]]]
                checks += 2 * [partial(self.check_eval, row)]
            else:
                for tol in row.get("tols", TOLERANCES):
                    requests.append(["solve", row["k"], row["start"], tol, *initial_values(row), 1, row["at"]])
                    checks.append(partial(self.check_solve, row, tol))
        for request, check, (status, f, df) in zip(requests, checks, calls(program, requests)):
            self.assertEqual(status, 0, request)
            if check:
                check(f, df)


@for_each(**CASES)
class GeneratedC(Bounds):
    def check(self, name):
        self.check_program(name, program_of(name))


@for_each(**CASES)
class CommandsAgreeWithC(Bounds):
    """The commands interpret the programs that a file has as C. They are compared between the reference points,
    within what each may be wrong by."""

    def check(self, name):
        spec, firsts = spec_path(name), {row["call"]: row for row in reversed(list(references(name)))}
        row, tol = firsts["solve"], 1e-9
        points = [row["start"] + (row["at"] - row["start"]) * share for share in (0.37, 0.71)]
        for point in solve(spec, row["k"], row["start"], row["f0"], row["df0"], points, "--tol", tol,
                           *definitions(name, row)):
            _, (status, f, df) = calls(program_of(name), [
                ["open", *row["params"]], ["solve", row["k"], row["start"], tol, *initial_values(row), 1, point.tau]])
            self.assertEqual(status, 0)
            self.check_solve({**row, "f": point.f, "df": point.df[:len(row["df"])]}, 2 * tol, f, df)
        if row := firsts.get("eval"):
            k = 1.1 * row["k"]
            point, = evaluate(spec, k, [row["at"]], "--mode", 1, "--order", 4, *definitions(name, row))
            _, (status, f, df) = calls(program_of(name), [["open", *row["params"]], ["eval", 1, 4, k, row["at"]]])
            self.assertEqual(status, 0)
            self.check_eval({**row, "f": point.f, "df": point.df}, f, df)


@for_each(**CASES)
class Recursion(Bounds):
    """Without an origin the routes' constants of integration differ, so there only solve is compared."""

    def check(self, name):
        spec = spec_path(name)
        for row in references(name):
            options = ["--route", "recursion", *definitions(name, row)]
            if row["call"] == "solve":
                tol = min(row.get("tols", TOLERANCES))
                point, = solve(spec, row["k"], row["start"], row["f0"], row["df0"], [row["at"]], "--tol", tol, *options)
                self.check_solve(row, tol, point.f, point.df)
            elif "\norigin" in spec.read_text():
                point, = evaluate(spec, row["k"], [row["at"]], "--mode", row["mode"], "--order", row["order"], *options)
                self.check_eval(row, point.f, point.df)


@for_each(**VACUA)
class Vacuum(Test):
    """The calls that General leaves out, through generated C. The references are good to 1e-9."""

    def check(self, name):
        module = python_module(spec_path(name), self.folder)
        opened = cache(lambda *params: module.Model(**dict(zip(module.PARAMETERS, params))))
        for row in references(name):
            model = opened(*row["params"])
            if row["call"] == "domain":
                self.assert_near(model.domain()[1], row["at"], 1e-10)
            elif row["call"] == "spectrum":
                for tol in (1e-4, 1e-8):
                    self.assert_near(model.spectrum(row["k"], row["at"], tol) / row["power"], [1] * module.SIZE,
                                     2 * tol + 1e-9)
            elif row["call"] == "particles":
                for tol in TOLERANCES:
                    self.assert_near(math.sqrt(model.particles(row["k"], row["at"], tol)), math.sqrt(row["number"]), tol,
                                     math.sqrt(1 + row["number"]))


@for_each(**{name: path for name, path in GENERAL.items() if any(row["call"] == "solve" for row in references(path))})
class General(Bounds):
    """Backgrounds and other systems, through the commands. test_bindings has some of them as C."""

    def check(self, name):
        spec = spec_path(name)
        for row in references(name):
            options = [*definitions(name, row), *tables(name, row)]
            if row["call"] == "background":
                (_, *values), = rows(run(FSNC, "background", spec, "--at", row["at"], *options).stdout)
                self.check_background(row, values)
            elif row["call"] == "eval":
                point, = evaluate(spec, row["k"], [row["at"]], "--mode", row["mode"], "--order", row["order"], *options)
                self.check_eval(row, point.f, point.df)
            elif row["call"] == "solve":
                for tol in row.get("tols", TOLERANCES):
                    point, = solve(spec, row["k"], row["start"], row["f0"], row["df0"], [row["at"]], "--tol", tol, *options)
                    self.check_solve(row, tol + row.get("bound", 0), point.f, point.df)
