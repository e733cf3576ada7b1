"""The Python package, and what generated modules share with it; against closed forms."""
import os
import pickle
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import sympy

from generated_code import python_module
from support import BUILD, CC, Test, for_each, need, run

WAVE = "variable tau in (0, 100]\nunknowns h\nparameter c = 1\nequation h'' + 2/tau*h' + c^2*k^2*h = 0\noutput u = tau*h\n"
TABLED = "variable t in [1, 2]\nfunction w\nequation f'' - w'/w*f' + k^2*w^2*f = 0\n"
ENDLESS = "variable t in [0, inf)\nequation f'' + (k^2 + sin(t^2)/(1 + t))*f = 0\n"
K = np.array([0.5, 30, 2e4])


def package():
    sys.path.insert(0, str(BUILD / "python"))
    import fsnc
    return fsnc


def sinc(x):
    return np.sin(x) / x


def solved(model):
    return model.solve(K, 0, 1, 0, 2)


def interrupted(folder, making):
    """The call would take minutes. Another thread's calls go on meanwhile, and the model outlives Ctrl-C."""
    return run(sys.executable, "-c", f"""
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
{making}
wanted, results = model.solve(3, 0, 1, 0, 20).f, []
def disturb():
    for i in range(60):
        results.append(model.solve(3, 0, 1, 0, 20).f == wanted)
        if i == 30:
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    results.append(model.solve(3, 0, 1, 0, 150).status == 0)
other = threading.Thread(target=disturb)
try:
    other.start()
    model.solve(range(1, 1000), 0, 1, 0, 1e5)
except KeyboardInterrupt:
    other.join()
    print(len(results), all(results), (model.solve(3, 0, 1, 0, 20).f == wanted).all())
""", cwd=folder, env={**os.environ, "PYTHONPATH": str(BUILD / "python")}).stdout


class Shared:
    """`make` gives a model of a spec."""

    def test_names(self):
        r = self.make(WAVE, c=2).solve(K, 0, 1, 0, [1, 3])
        x = 2 * K[:, None] * [1, 3]
        self.assert_near(r["h"] * x, np.sin(x), 1e-9)
        self.assert_near(r.slope["u"], np.cos(x), 1e-7)
        f, df = r
        self.assertEqual((f.shape, list(r.status), r.failures), ((3, 2, 2), [0, 0, 0], []))
        self.assertEqual(("u" in r, "g" in r), (True, False))
        self.assertRaisesRegex(KeyError, "'h', 'u'", lambda: r["g"])

    def test_points_and_starts_for_each_k(self):
        model = self.make(WAVE)
        r = model.solve(K, 1 / K, sinc(1), K * (np.cos(1) - sinc(1)), lambda k: [2 / k, 7 / k])
        self.assert_near(r["h"], np.tile(sinc(np.array([2, 7])), (3, 1)), 1e-9)
        r = model.solve(K, lambda k: 1 / k, sinc(1), lambda k: k * (np.cos(1) - sinc(1)), "end")
        self.assert_near(r["u"] * K, np.sin(100 * K), 1e-7)
        self.assert_near(model.solve(3, 0, [[1], [2j]], 0, 1)["h"], np.array([1, 2j]) * sinc(3), 1e-9)
        self.assertEqual(model.solve([], 0, 1, 0, [1, 2]).f.shape, (0, 2, 2))
        self.assertEqual(model.solve(K, 0, 1, 0, []).f.shape, (3, 0, 2))

    def test_a_failure_names_its_place_and_spares_the_rest(self):
        model = self.make(WAVE)
        with self.assertWarnsRegex(RuntimeWarning, r"for k = -2, at tau = 1: .*\(2 of 2 problems"):
            r = model.solve([3, -2], 0, 1, 0, [1, 500], errors="warn")
        self.assert_near(r["h"][0, 0], sinc(3), 1e-9)
        self.assertEqual([(e.name, e.k, e.point) for e in r.failures], [("ERR_DOMAIN", 3, 500), ("ERR_K", -2, 1)])
        with self.assertRaisesRegex(RuntimeError, "for k = 1e\\+30, at tau = 1: double precision") as caught:
            model.solve([3, 1e30], 0, 1, 0, 1, errors="raise")
        self.assert_near(caught.exception.result["h"][0], sinc(3), 1e-9)
        self.assertEqual([e.point for e in model.solve(3, [-1, 0], 1, [0, 1], 2, errors="ignore").failures], [-1, 0])
        self.assertEqual(list(model.eval([5, -1, 7], 1, errors="ignore").status), [0, 2, 0])
        self.assertRaisesRegex(RuntimeError, "tolerance", model.solve, 1, 0, 1, 0, 1, 2, errors="ignore")

    def test_calls_that_a_model_lacks(self):
        model = self.make("variable t in [0, 1]\nequation f' = i*k*f")
        for call, words in ((model.spectrum, "kinetic"), (model.particles, "kinetic"), (model.vacuum, "kinetic"),
                            (model.eval, "no FSN series"), (model.error, "no FSN series")):
            self.assertRaisesRegex(RuntimeError, words, call, 1, 0.5)

    def test_friction_far_from_zero(self):
        """The exponent has grown large by the start, and only its change counts."""
        for friction, wobble in ((200, "0"), (2, "0"), (200, "1e-30*t")):
            model = self.make(f"variable t in (-inf, inf)\nequation f'' + ({friction} + {wobble})*f' + k^2*f = 0")
            for start in (1e3, 1e6, -1e9):
                points = start + np.linspace(1e-3, 2e-2, 40)
                way, w = points - start, np.sqrt(1e8 - friction**2 / 4)
                wanted = np.exp(-friction / 2 * way) * (np.cos(w * way) + friction / 2 / w * np.sin(w * way))
                for some in (slice(1), slice(None)):
                    self.assert_near(model.solve(1e4, start, 1, 0, points[some], 1e-12)["f"], wanted[some], 1e-12, 1)

    def test_callables(self):
        """The solution is the cosine of k times the integral of w."""
        points = np.linspace(1, 2, 300)
        for w in (np.exp, lambda t: float(np.exp(float(t))), (np.exp, 1, 2), (points, np.exp(points))):
            self.assert_near(self.make(TABLED, w=w).solve(20, 1, 1, 0, 2)["f"], np.cos(20 * (np.e**2 - np.e)), 1e-7)
        self.assertRaisesRegex(ValueError, "finite", self.make, TABLED.replace("2]", "inf)"), w=np.exp)

    def test_a_gap_in_a_table_gets_a_warning(self):
        points = np.r_[np.linspace(1, 1.01, 30), 2]
        with self.assertWarnsRegex(RuntimeWarning, "uncertain"):
            self.make(TABLED, w=(points, np.round(3 + np.sin(5 * points), 5)))

    def test_a_callable_that_jumps(self):
        """On each level the solution turns by a known angle."""
        for edges, low in (([3.3], 1), ([5.0], 1), ([2.00123], 4 - 1e-6), (np.linspace(0.5, 9.4, 31), 1)):
            def level(t):
                return np.where(np.searchsorted(edges, t, "right") % 2, 4.0, low)
            model = self.make("variable t in [0, 10]\nfunction H\nequation f'' + k^2*H*f = 0", H=level)
            state = np.array([1.0, 0])
            for lo, hi in zip([0, *edges], [*edges, 10]):
                w = 30 * np.sqrt(level(lo))
                c, s = np.cos(w * (hi - lo)), np.sin(w * (hi - lo))
                state = np.array([[c, s / w], [-w * s, c]]) @ state
            self.assert_near(model.solve(30, 0, 1, 0, 10)["f"], state[0], 1e-9, np.hypot(state[0], state[1] / w))

    def test_equations_for_a_notebook(self):
        need("latex")
        formula = self.make(WAVE)._repr_latex_()
        self.assertIn("{h}''", formula)
        self.spec(r"\documentclass{article}\usepackage{amsmath}\begin{document}" + formula + r"\end{document}", "e.tex")
        run("latex", "-halt-on-error", "e.tex", cwd=self.folder)

    def test_pickles(self):
        r = solved(pickle.loads(pickle.dumps(self.make(WAVE, c=3))))
        self.assert_near(pickle.loads(pickle.dumps(r))["u"] * 3 * K, np.sin(6 * K), 1e-7)


class Module(Shared, Test):
    def make(self, spec, **settings):
        folder = self.folder / str(len(list(self.folder.iterdir())))
        folder.mkdir()
        sys.modules["m"] = python_module(self.spec(spec), folder)
        return sys.modules["m"].Model(**settings)

    def test_ctrl_c(self):
        run(BUILD / "fsnc", self.spec(ENDLESS), "--python", "-o", "m.c", cwd=self.folder)
        run(*CC, "-shared", "-fPIC", "m.c", "-o", "libm.so", "-lm", cwd=self.folder)
        self.assertEqual(interrupted(self.folder, "import m; model = m.Model()"), "61 True True\n")


class Package(Shared, Test):
    def make(self, spec, **settings):
        return package().Model(spec, **settings)

    def test_ctrl_c(self):
        self.assertEqual(interrupted(self.folder, f"import fsnc; model = fsnc.Model({ENDLESS!r})"), "61 True True\n")

    def test_rows_of_points(self):
        model = self.make(WAVE)
        self.assert_near(model.solve(K, 0, 1, 0, np.array([2, 7]) / K[:, None])["h"], np.tile(sinc(np.array([2, 7])),
                                                                                              (3, 1)), 1e-9)
        self.assertRaisesRegex(ValueError, "broadcast", model.solve, K, 0, 1, 0, np.ones((2, 2)))

    def test_a_failure_warns_by_default(self):
        with self.assertWarns(package().FailureWarning):
            power = self.make("starobinsky").spectrum([1e-6, 1e4], "end")
        self.assertEqual((list(power.status), list(np.isnan(power["R"]))), ([24, 0], [True, False]))
        self.assertIs(type(2 * power), np.ndarray)

    def test_the_vacuum(self):
        model = self.make("variable tau in (-inf, 0)\nunknowns h\nkinetic 1/tau^2\nequation h'' - 2/tau*h' + k^2*h = 0")
        self.assert_near(model.spectrum(K, lambda k: -1 / k)["h"] * K**3, np.ones(3), 2e-8)
        self.assert_near(abs(model.vacuum(K, -1e3 / K).f[:, 0, 0])**2 * 2 * K**3, np.full(3, 1 + 1e6), 1e-9)
        self.assert_near(model.particles(K, lambda k: -1e4 / k), np.zeros(3), 1e-15, 1)

    def test_a_batch_equals_single_calls(self):
        """The solutions first decay, so steps take over, whose lengths follow every bit of the errors."""
        draw = np.random.default_rng(1).uniform
        for trial in range(200):
            order, k, start = draw(2, 12), 10**draw(-3, 3, 6), 10**draw(-3, 0)
            model = self.make("parameter n = 1\nunknowns f, g\nequation f'' + f'/tau + (k^2 - n^2/tau^2)*f = 0\n"
                              "equation g'' + 2*k^2*g = f" if trial % 8 == 0 else
                              "parameter n = 1\nequation f'' + f'/tau + (k^2 - n^2/tau^2)*f = 0", n=order)
            ones, points = np.ones(len(model.components)), 10**draw(-1, 2, 3) / k.min()

            def solve(k):
                return model.solve(k, start / k, ones, lambda k: -order * k / start * ones, points, 1e-6, errors="ignore").f
            np.testing.assert_array_equal(solve(k), [solve(one) for one in k])

    def test_ways_to_name_a_spec(self):
        path = self.spec(WAVE)
        self.assertEqual({self.make(given).spec for given in (path, str(path), WAVE)}, {WAVE})
        self.assertIn("lcdm", package().models())
        self.assertRaisesRegex(FileNotFoundError, "did you mean 'lcdm'", self.make, "lcmd")
        self.assertRaisesRegex(TypeError, "no parameter 'd'", self.make, WAVE, d=1)

    def test_parameters_can_mend_bad_defaults(self):
        spec = "variable t in [0, 1]\nparameter p = 0.5\nequation f'' + k^2*f + 0*p*f = 0\noutput g = f/(t - p)"
        self.assertRaises(package().SpecError, self.make, spec)
        self.assert_near(self.make(spec, p=2).solve(3, 0, 1, 0, 1)["g"], -np.cos(3), 1e-8)

    def test_threads(self):
        model = self.make(WAVE)
        with ThreadPoolExecutor(4) as pool:
            models = list(pool.map(lambda c: self.make(WAVE.replace("c = 1", f"c = {c}")), range(1, 9)))
            for c, r in enumerate(pool.map(solved, models), 1):
                self.assert_near(r["u"] * c * K, np.sin(2 * c * K), 1e-7)
            self.assertEqual(len({r.f.tobytes() for r in pool.map(solved, [model] * 20)}), 1)

    def test_it_releases_the_lock(self):
        """This thread runs while another is in the C, which it then stops."""
        model, ended = self.make(ENDLESS), []
        other = threading.Thread(target=lambda: ended.append(model.solve(range(1, 1000), 0, 1, 0, 1e5, errors="ignore")))
        other.start()
        other.join(0.2)
        model._opened().call("interrupt", 1)
        other.join()
        self.assertEqual(ended[0].failures[-1].name, "ERR_INTERRUPTED")

    def test_other_processes(self):
        self.spec(f"""
import multiprocessing, numpy as np, fsnc
def work(model):
    return model.solve(20, 1, 1, 0, 2)
if __name__ == "__main__":
    model = fsnc.Model({TABLED!r}, w=lambda t: t)
    for method in ("fork", "spawn"):
        with multiprocessing.get_context(method).Pool(2) as pool:
            print(*(r["f"].real for r in pool.map(work, [model] * 2)))
""", "job.py")
        printed = run(sys.executable, "job.py", cwd=self.folder, env={**os.environ,
                                                                      "PYTHONPATH": str(BUILD / "python")}).stdout
        self.assert_near(list(map(float, printed.split())), [np.cos(30)] * 4, 1e-8)

    def test_running_out_of_memory_raises(self):
        done = subprocess.run([sys.executable, "-c", """
import resource, fsnc
fsnc.Model("bessel")
text = fsnc.Model("radmat").spec.replace("order", "order 120 #")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
limits = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 20), limits[1]))
try:
    fsnc.Model(text + "#" * 4000000)
except (fsnc.SpecError, MemoryError):
    resource.setrlimit(resource.RLIMIT_AS, limits)
    print(fsnc.Model("tensor").components)
"""], capture_output=True, text=True, env={**os.environ, "PYTHONPATH": str(BUILD / "python"), "MALLOC_ARENA_MAX": "1"})
        self.assertEqual((done.returncode, done.stdout.splitlines()[-1:]), (0, ["('h',)"]), done.stderr)

    def test_series(self):
        terms = self.make("variable x in (0, inf)\nparameter n = 2\nequation f'' + (k^2 - n/x^2)*f = 0").series(order=3)[0]
        x, n = sympy.symbols("x n")
        self.assertEqual(sympy.simplify(terms["omega_2"] + sympy.I * n / (2 * x**2)), 0)
        self.assertRaisesRegex(ValueError, "no FSN series", self.make("landau_zener").series)

    def test_generate(self):
        need("tcc")
        self.make(TABLED + "parameter s = 1\noutput g = s*f", s=3, w=lambda t: t).generate(self.folder / "own.c",
                                                                                           python=True)
        run("tcc", "-shared", "own.c", "-o", "libown.so", "-lm", cwd=self.folder)
        printed = run(sys.executable, "-c", "import own; print(own.Model().solve(20, 1, 1, 0, 2)['g'].real)",
                      cwd=self.folder)
        self.assert_near(float(printed.stdout), 3 * np.cos(30), 1e-8)
        self.assertRaises(OSError, self.make(WAVE).generate, self.folder / "none/own.c")

    def test_a_rough_callable_warns(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            self.assertRaises(package().AccuracyWarning, self.make, TABLED, w=lambda t: 1 + t + 1e-6 * np.sin(1e9 * t))


@for_each(syntax=("equation f'' + = 0", "<spec>:1:16: error"), name=("let a = 1\nequation f'' + b*f = 0",
                                                                     "<spec>:2:16: error"),
          nul=("equation f'' \0 = 0", "<spec>:1:14: error"), deep=("B_0 = " + "(" * 99999, "<spec>:1:"),
          pole=("variable t in [0, 2]\nB_0 = 1/(t - 1)", "<spec>:2:"))
class BadSpecs(Test):
    def check(self, case):
        self.assertRaisesRegex(package().SpecError, case[1], package().Model, case[0])
