"""fsnc spectrum, particles and envelope, with their lists and plots, against closed forms and slow roll."""
import cmath
import math
import re
from xml.etree import ElementTree

import numpy as np

from support import FSNC, Test, rows, run, spec_path

# The field v/a of de Sitter space with H = 1. Its spectrum is (1 + (k tau)^2)/(4 pi^2).
DE_SITTER = "variable tau in {}\nunknowns f\nkinetic 1/tau^2\nequation f'' - 2/tau*f' + k^2*f = 0\n"
ETERNAL = DE_SITTER.format("(-inf, 0)")
# The frequency jumps from k to c k at tau = 0, and the reflected wave beats with the other.
JUMP = "variable tau in [-1, inf)\nparameter c = 2\nkinetic 1\nequation f'' + k^2*if(tau < 0, 1, c^2)*f = 0"
RADIATION = "unknowns h\nequation h'' + 2/tau*h' + k^2*h = 0"
AT_REST = ["--from", 0, "--initial", 1, "--slope", 0]


class Sweeps(Test):
    def fsnc(self, command, spec, *words, status=0):
        path = self.spec(spec).name if "\n" in spec else spec_path(spec)
        return run(FSNC, command, path, *words, cwd=self.folder, status=status)

    def table(self, *words, **checks):
        return np.array(rows(self.fsnc(*words, **checks).stdout))

    def assert_ratios(self, got, want, bound):
        self.assert_near(got / want, np.ones(len(got)), bound)

    def assert_slopes(self, got, want, bound=1e-5):
        self.assert_near((got - want) / np.maximum(1, abs(want)), 0 * want, bound, 1)


class Spectrum(Sweeps):
    def test_de_sitter(self):
        for tol in (1e-10, 1e-4):
            k, tau, power, slope = self.table("spectrum", ETERNAL, "--k", "0.1,1,1e20", "--at", "-1,-3", "--tol", tol).T
            self.assertEqual(list(zip(k, tau)), [(a, b) for a in (0.1, 1, 1e20) for b in (-1, -3)])
            self.assert_ratios(power, (1 + (k * tau)**2) / (4 * math.pi**2), 2 * tol)
            self.assert_slopes(slope, 2 - 2 / (1 + (k * tau)**2), tol**0.5)

    def test_the_default_is_the_limit_at_the_end(self):
        (_, tau, power, slope), = self.table("spectrum", ETERNAL, "--k", 3)
        self.assertEqual(tau, 0)
        self.assert_near(power, 1 / (4 * math.pi**2), 2e-10)
        self.assert_near(slope, 0, 1e-5, 1)

    def test_power_law(self):
        """Far outside the horizon, by the leading term of Hankel's function."""
        nu = 1.52
        (k, tau, power, slope), = self.table("spectrum", "inflation", "--k", 2, "--at", -1e-7)
        self.assert_near(power, k**3 * -tau * math.gamma(nu)**2 * (-2 / (k * tau))**(2 * nu) / (8 * math.pi**3), 2e-10)
        self.assert_near(slope, 3 - 2 * nu, 1e-5, 1)

    def test_slope_of_an_oscillating_spectrum(self):
        """The second has a ripple of only 1e-6, which is fine enough to move the slope by a tenth."""
        for c, ks in ((2, "1:3e4:25:log"), (1 + 1e-6, "1e3:1e5:15:log")):
            k, _, power, slope = self.table("spectrum", JUMP, f"-Dc={c!r}", "--k", ks, "--at", 1).T
            shape = np.cos(c * k)**2 + np.sin(c * k)**2 / c**2
            self.assert_ratios(power, k**2 * shape / (4 * math.pi**2), 2e-10)
            self.assert_slopes(slope, 2 + c * k * np.sin(2 * c * k) * (1 / c**2 - 1) / shape)

    def test_a_slope_that_is_out_of_reach_is_not_printed(self):
        done = self.fsnc("spectrum", JUMP, "--k", "1,1e13", "--at", 1, "--tol", 0.01, status=1)
        self.assertEqual(np.isnan(rows(done.stdout))[:, 2:].tolist(), [[False, False], [False, True]])
        self.assertIn("its slope cannot be had", done.stderr)

    def test_starobinsky_agrees_with_slow_roll(self):
        """To second order in the Hubble flow parameters, which are here found from the potential's attractor."""
        def attractor(phi, depth=5):
            """d phi/dN, by iterating the field's equation."""
            force = 2 * math.sqrt(2 / 3) / math.expm1(math.sqrt(2 / 3) * phi)
            if not depth:
                return -force
            speed = attractor(phi, depth - 1)
            return -force - speed * derivative(lambda x: attractor(x, depth - 1), phi) / (3 - speed**2 / 2)

        def derivative(function, x, step=0.005):
            return (function(x + step) - function(x - step)) / (2 * step)

        def next_parameter(eps):
            return lambda phi: attractor(phi) * derivative(eps, phi) / eps(phi)

        def first(phi):
            return attractor(phi)**2 / 2

        second = next_parameter(first)
        (n, phi, _), = rows(run(FSNC, "background", spec_path("starobinsky"), "--at", 20).stdout)
        e1, e2, e3 = first(phi), second(phi), next_parameter(second)(phi)
        hubble2 = 0.75 * 1.3e-5**2 * math.expm1(-math.sqrt(2 / 3) * phi)**2 / (3 - e1)
        c = np.euler_gamma + math.log(2) - 2
        (_, _, power, slope), = self.table("spectrum", "starobinsky", "--k", math.exp(n) * hubble2**0.5)
        self.assert_near(slope, -2 * e1 - e2 - 2 * e1**2 - (2 * c + 3) * e1 * e2 - c * e2 * e3, 2e-5, 1)
        pi2 = math.pi**2
        factor = (1 - 2 * (c + 1) * e1 - c * e2 + (2 * c * c + 2 * c + pi2 / 2 - 5) * e1**2
                  + (c * c - c + 7 * pi2 / 12 - 7) * e1 * e2 + (c * c / 2 + pi2 / 8 - 1) * e2**2
                  + (pi2 / 24 - c * c / 2) * e2 * e3)
        self.assert_near(power, hubble2 / (8 * pi2 * e1) * factor, 5e-5)

    def test_a_mode_outside_the_horizon(self):
        spec = DE_SITTER.format("[-100, 0)") + "output g = 2*f"
        done = self.fsnc("spectrum", spec, "--k", "1e-4,1e-3,50", "--at", -1, status=1)
        self.assertEqual(np.isnan(rows(done.stdout))[:, 2:].tolist(), [[True] * 4, [True] * 4, [False] * 4])
        self.assertRegex(done.stderr, "k = 0.0001 and 1 more: no vacuum.*\n.*begin the domain earlier")
        least = float(re.search(r"from k = (\S+) on", done.stderr)[1])
        power = self.table("spectrum", spec, "--k", least, "--at", -1)[0, 2]
        self.assert_near(power, (1 + least**2) / (4 * math.pi**2), 2e-10)
        self.fsnc("spectrum", spec, "--k", least / 1.5, "--at", -1, status=1)

    def test_no_limit_at_the_end(self):
        """One diverges, and the other keeps oscillating."""
        for name in ("inflation", "tanh_universe"):
            self.assertIn("give --at a point inside", self.fsnc("spectrum", name, "--k", 1, status=1).stderr)

    def test_faults_of_the_spec(self):
        for command in ("spectrum", "particles"):
            for spec, at, message in ((RADIATION, 1, "add the line 'kinetic W'"), (ETERNAL, 1, "the domain is"),
                                      (ETERNAL.replace("1/tau^2", "1"), -1, "conserve")):
                done = self.fsnc(command, spec, "--k", 1, "--at", at, status=1)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")


class Particles(Sweeps):
    def test_tanh_universe(self):
        k, tau, number, density = self.table("particles", "tanh_universe", "--k", "0.01:10:7:log", "-Drho=3").T
        before, after = np.pi / 3 * np.sqrt(k**2 + 1), np.pi / 3 * np.sqrt(k**2 + 3)
        self.assertEqual(set(tau), {math.inf})
        self.assert_near(number**0.5, np.sinh((after - before) / 2) / np.sqrt(np.sinh(before) * np.sinh(after)), 1.1e-10, 1)
        self.assert_ratios(density, k**3 * number / (2 * math.pi**2), 1e-14)

    def test_no_wavenumber(self):
        """A sudden change of frequency from 1 to 4 makes (4 - 1)^2/(4*4) particles."""
        (_, number), = self.table("particles", "variable t in [-1, 1]\nkinetic 1\nequation f'' + if(t < 0, 1, 16)*f = 0")
        self.assert_near(number, 9 / 16, 1e-9)

    def test_in_mid_production(self):
        done = self.fsnc("particles", "tanh_universe", "--k", 1, "--at", "0,20", status=1)
        self.assertEqual([math.isnan(row[2]) for row in rows(done.stdout)], [True, False])
        self.assertRegex(done.stderr, "at tau = 0, for k = 1: no vacuum.*\n.*while they are being made")


class Envelope(Sweeps):
    def test_radiation(self):
        """sin(k tau)/(k tau), whatever its phase."""
        k, tau, size = self.table("envelope", RADIATION, "--k", "1e12:1e18:3:log", "--at", "1,2", *AT_REST).T
        self.assert_ratios(size, 1 / (k * tau), 1e-10)

    def test_gravitational_waves_today(self):
        """A wave that enters the horizon in the radiation era has the amplitude sqrt(Omega_r)/(k a) ever after."""
        k, _, size = self.table("envelope", "lcdm_tensor", "--k", "1:1e18:37:log", "--from", 0, "--f0", 1, "--df0", 0,
                                "--at", 1).T
        self.assertTrue(all(size > 0))
        self.assert_ratios(size[k >= 1e14], 9e-5**0.5 / k[k >= 1e14], 1e-9)

    def test_the_tolerance_that_is_named_works(self):
        words = ["envelope", RADIATION, "--k", "1e16,1e18", "--at", 1, *AT_REST, "--tol"]
        tolerance = float(re.search(r"--tol (\S+) can be met", self.fsnc(*words, 1e-17, status=1).stderr)[1])
        k, _, size = self.table(*words, tolerance).T
        self.assert_ratios(size, 1 / k, tolerance)


class Lists(Sweeps):
    def test_forms(self):
        self.spec("# k\n5\n\n2e0  # two\r\n", "column")
        self.spec("1, 2 3", "row")
        for given, want in (("1:3:3", [1, 2, 3]), ("1e3:1e-3:4:log", [1e3, 10, 0.1, 1e-3]), ("7:9:1:log", [7]),
                            ("@column", [5, 2]), ("@row", [1, 2, 3])):
            self.assertEqual(list(self.table("spectrum", ETERNAL, "--k", given, "--at", -1)[:, 0]), want)

    def test_solve_takes_them_as_points(self):
        tau, *f = self.table("solve", "variable t in (-inf, 0)\nequation f' = i*f", "--from", -1, "--f0", 1,
                             "--at", "-100:-1:3:log").T
        self.assertEqual(list(tau), [-100, -10, -1])
        self.assert_near(f[0] + 1j * f[1], [cmath.exp(1j * (t + 1)) for t in tau], 1e-10)

    def test_mistakes(self):
        for name, text in (("table", "1 2\n3 4\n"), ("word", "1\n2x\n"), ("empty", "# none\n")):
            self.spec(text, name)
        for words, message in (
                (["-1,1"], "positive"), (["end"], "positive"), (["1:2:0"], "LO:HI:COUNT"), (["1:2:3:lin"], ":log"),
                (["@none"], "cannot read none"), (["@table"], "table:2: error"), (["@word"], "word:2: error"),
                (["@empty"], "no number"), ([1, "--at", "-1:1:3:log"], "one sign"), ([1, "--at", "1:end:3"], "no upper end"),
                ([1, "--plot", "p.svg"], "--plot needs"), (["2,2", "--plot", "p.svg"], "--plot needs")):
            done = self.fsnc("particles", "tanh_universe", "--k", *words, status=2)
            self.assertIn(message, done.stderr)
            self.assertEqual(done.stdout, "")


class Plots(Sweeps):
    def drawing(self, *words, status=0):
        """The labels along the lower edge, the curves, and all the words."""
        self.fsnc(*words, "--plot", "p.svg", status=status)
        self.assertNotRegex((self.folder / "p.svg").read_text(), r"nan|='-?inf")
        page = ElementTree.parse(self.folder / "p.svg").getroot()
        return (["^".join(item.itertext()) for item in page if item.get("y") == "565.0"],
                [item.get("d") for item in page if item.get("stroke-width") == "1.8"], "".join(page.itertext()))

    def test_ticks(self):
        for ks, want in (("1e-10:1e20:4:log", [f"10^{n}" for n in range(-10, 21, 5)]), ("30,1", "1 2 5 10 20".split()),
                         ("2:3:3", "2 2.2 2.4 2.6 2.8 3".split())):
            self.assertEqual(self.drawing("spectrum", ETERNAL, "--k", ks, "--at", -1)[0], want)

    def test_a_failure_leaves_a_gap(self):
        _, (curve,), _ = self.drawing("particles", "tanh_universe", "--k", 1, "--at", "20,21,0,-20,-21,22", status=1)
        self.assertEqual(re.sub("[^ML]", "", curve), "MLL")

    def test_zeros_are_marked(self):
        _, (curve,), words = self.drawing("particles", "tanh_universe", "--k", "1,2,100")
        self.assertEqual(re.sub("[^ML]", "", curve), "ML")
        self.assertIn("below the tolerance", words)

    def test_nothing_to_draw(self):
        told = self.fsnc("particles", "tanh_universe", "--k", "1,2", "--at", 0, "--plot", "p.svg", status=1).stderr
        self.assertIn("p.svg is not written", told)
        self.assertEqual(list(self.folder.iterdir()), [])
