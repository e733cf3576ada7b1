"""Every model against the 115-digit values in cases/."""
import json
import math
import re
import shutil
from functools import partial

from generated_code import calls, driver
from support import TESTS, Test, evaluate, for_each, solve, spec_path

CASES = {path.stem: path.stem for path in sorted((TESTS / "cases").glob("*.jsonl"))}
TOLERANCES = (1e-6, 1e-10)


def references(name):
    for line in (TESTS / "cases" / f"{name}.jsonl").read_text().splitlines():
        row = json.loads(line)
        yield {key: [complex(*z) for z in value] if key in ("f", "df", "f0", "df0") else value
               for key, value in row.items()}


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
        self.assert_near(f[:dim], row["f"][:dim], 10 * tol, size)
        self.assert_near(df[:dim], row["df"], 10 * tol, size * row["rate"])
        for got, want in zip(f[dim:], row["f"][dim:]):
            self.assert_near(got, want, 1000 * tol, max(abs(want), size))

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
                start = [x for z in row["f0"] + row["df0"] for x in (z.real, z.imag)]
                requests += [["solve", row["k"], row["start"], tol, *start, 1, row["at"]] for tol in TOLERANCES]
                checks += [partial(self.check_solve, row, tol) for tol in TOLERANCES]
        for request, check, (status, f, df) in zip(requests, checks, calls(program, requests)):
            self.assertEqual(status, 0, request)
            if check:
                check(f, df)


@for_each(**CASES)
class GeneratedC(Bounds):
    """All models share one runtime, so a few are enough to try the optimiser, which is slow."""

    def check(self, name):
        quick = name not in ("radmat", "lcdm", "two_field", "dense8") and shutil.which("tcc")
        self.check_program(name, driver(name, compiler=["tcc"] if quick else None))


@for_each(**CASES)
class Recursion(Bounds):
    """Without an origin the routes' constants of integration differ, so there only solve is compared."""

    def check(self, name):
        spec = spec_path(name)
        parameters = re.findall(r"^parameter (\w+)", spec.read_text(), re.M)
        for row in references(name):
            options = ["--route", "recursion", *(f"-D{p}={v}" for p, v in zip(parameters, row["params"]))]
            if row["call"] == "solve":
                point, = solve(spec, row["k"], row["start"], row["f0"], row["df0"], [row["at"]], *options)
                self.check_solve(row, 1e-10, point.f, point.df)
            elif "\norigin" in spec.read_text():
                point, = evaluate(spec, row["k"], [row["at"]], "--mode", row["mode"], "--order", row["order"], *options)
                self.check_eval(row, point.f, point.df)
