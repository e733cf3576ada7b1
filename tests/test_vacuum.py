"""vacuum, spectrum, particles and envelope, against closed forms and slow roll."""
import math
import tempfile
from pathlib import Path

import mpmath as mp
import numpy as np

from generated_code import python_module
from support import Test, for_each, spec_path
from test_package import package
from trials.oscillators import hankel, matched

POWER_LAW = """variable tau in {domain}
unknowns v
parameter nu = 1.52
kinetic 1
equation v'' + (k^2 - (nu^2 - 1/4)/tau^2)*v = 0
"""

# The fields of indices 3/2 and 1/2, rotated by an angle that moves. That mixes the friction, and the scale makes W a matrix.
ROTATED = """variable tau in (-inf, 0)
unknowns f, g
let c = cos(log(-tau)); let s = sin(log(-tau))
kinetic [[4*c^2 + s^2, 3*c*s], [3*c*s, 4*s^2 + c^2]]
equation (2*c*f + 2*s*g)'' + (k^2 - 2/tau^2)*(2*c*f + 2*s*g) = 0
equation (c*g - s*f)'' + k^2*(c*g - s*f) = 0
"""

# From the Lagrangian (f'.W.f' - f.G.f' - f.M.f)/2, in which G = [[0, b], [-b, 0]].
GYROSCOPIC = """variable t in [0, 10]
unknowns f, g
let b = 3 + sin(t)
kinetic [[2 + t, 1], [1, 3]]
equation ((2 + t)*f' + g')' + b*g' + b'/2*g + k^2*f + t*g = 0
equation (f' + 3*g')' - b*f' - b'/2*f + k^2*g + t*f = 0
"""

# A scalar field in de Sitter space, in e-folds.
MASSIVE = """variable N in [0, 80]
unknowns u
parameter m = 0
kinetic exp(3*N)
equation u'' + 3*u' + (k^2*exp(-2*N) + m^2)*u = 0
"""


def hankel_power(nu, k, tau):
    with mp.workdps(50):
        return float(mp.pi / 4 * mp.exp(-mp.pi * mp.im(nu)) * abs(hankel(nu, k)(mp.mpf(tau)))**2)


def tanh_number(k, m, rho):
    """Bernard and Duncan's."""
    w_in, w_out = (math.pi * math.sqrt(k**2 + n * m**2) / rho for n in (1, 3))
    return math.sinh((w_out - w_in) / 2)**2 / (math.sinh(w_in) * math.sinh(w_out))


class Vacuum(Test):
    def open(self, spec, **parameters):
        folder = Path(tempfile.mkdtemp(dir=self.folder))  # a process loads a library once for each path
        self.module = python_module(self.spec(spec) if isinstance(spec, str) else spec, folder)
        return self.module.Model(**parameters)

    def failure(self, name, call, *arguments):
        with self.assertRaises(self.module.Error) as caught:
            call(*arguments)
        self.assertEqual(caught.exception.name, name)
        return caught.exception

    def assert_each_near(self, got, want, bound):
        self.assert_near(np.ravel(got) / np.ravel(want), np.ones(np.size(want)), bound)


class Product(Vacuum):
    def check(self, model, k, start, points, W, G):
        """It is 1 on each solution, and 0 between two of them or with a conjugate."""
        f0, df0, err = model.vacuum(k, start)
        self.assertLess(err, 1e-8)
        dim = len(f0)
        f, df = model.solve([k] * dim, start, f0, df0, points, 1e-11)
        for t, u, du in [(start, f0, df0), *zip(points, f.swapaxes(0, 1), df.swapaxes(0, 1))]:
            u, du = np.vstack([u, u.conj()]).T, np.vstack([du, du.conj()]).T
            product = 1j * (u.conj().T @ W(t) @ du - du.conj().T @ W(t) @ u + u.conj().T @ G(t) @ u)
            self.assert_near(product.ravel(), np.diag([1] * dim + [-1] * dim).ravel(), 1e-12 if t == start else 1e-8)

    def test_one_field(self):
        self.check(self.open(MASSIVE, m=1), 1e3, 1, [0, 3, 7, 9], lambda N: [[math.exp(3 * N)]], lambda N: [[0]])

    def test_two_fields(self):
        self.check(self.open(GYROSCOPIC), 300, 1, [0, 2.5, 10], lambda t: [[2 + t, 1], [1, 3]],
                   lambda t: (3 + math.sin(t)) * np.array([[0, 1], [-1, 0]]))

    def test_it_is_bunch_and_davies(self):
        model, tau = self.open(POWER_LAW.format(domain="(-inf, 0)"), nu=1.5), -1
        for k in (30, 1e3, 1e20):
            f, df, err = model.vacuum(k, tau)
            x = k * tau
            self.assert_each_near([abs(f.item())**2, df.item() / f.item()],
                                  [(1 + x**-2) / (2 * k), k * (1j / (x * (x - 1j)) - 1j)], 1e-13 + 4 * err)


class Spectrum(Vacuum):
    def test_starobinsky_tilt_is_that_of_slow_roll(self):
        """To second order in the flow parameters (Stewart and Gong), on a background that mpmath solves."""
        def potential(phi):
            return 3 * 1.3e-5**2 / 4 * (1 - mp.exp(-mp.sqrt(2 / 3) * phi))**2

        def force(phi, speed):
            return -(3 - speed**2 / 2) * (speed + 2 * mp.sqrt(2 / 3) / mp.expm1(mp.sqrt(2 / 3) * phi))
        N = 20
        phi, speed = mp.odefun(lambda _, y: [y[1], force(*y)], 0, [5.7, -0.0157], tol=1e-11, degree=12)(N)
        eps1, eps2 = speed**2 / 2, 2 * force(phi, speed) / speed
        eps2_eps3 = mp.diff(lambda h: 2 * force(phi + h * speed, speed + h * force(phi, speed))
                            / (speed + h * force(phi, speed)), 0)
        C = mp.euler + mp.log(2) - 2
        first, second = 1 - 2 * eps1 - eps2, -2 * eps1**2 - (2 * C + 3) * eps1 * eps2 - C * eps2_eps3
        k = float(mp.exp(N) * mp.sqrt(potential(phi) / (3 - eps1))) * np.exp([-0.01, 0.01])
        low, high = k**3 * self.open(spec_path("vacuum/starobinsky")).spectrum(k, "end", 1e-10)[:, 0]
        # The third order is about eps2 times the second.
        self.assert_near(1 + math.log(high / low) / 0.02 - first, second, 0.1)

    def test_a_start_outside_the_horizon(self):
        model = self.open(POWER_LAW.format(domain="[-1, 0)"))
        error = self.failure("ERR_VACUUM", model.spectrum, [0.1, 2, 1e3], -1e-6)
        self.assertEqual(error.statuses.tolist(), [error.status, error.status, 0])
        self.assertTrue(np.isnan(error.result[:2]).all())
        self.assert_each_near(error.result[2], hankel_power(1.52, 1e3, -1e-6), 2e-8)
        self.failure("ERR_VACUUM", model.vacuum, 0.1, -1)

    def test_a_start_deep_inside_the_horizon(self):
        k, N = 1e30, np.array([0, 30, 68, 80])
        self.assert_each_near(self.open(MASSIVE).spectrum(k, N, 1e-10), (1 + (k * np.exp(-N))**2) / (2 * k**3), 2e-10)

    def test_a_vacuum_set_by_a_mass(self):
        m, N = 50, 20
        model, nu = self.open(MASSIVE, m=m), 1j * mp.sqrt(m**2 - 2.25)
        self.assert_each_near(model.spectrum([0, 1e-3, 40], N, 1e-10) * math.exp(2 * N),
                              [math.exp(-N) / (2 * float(nu.imag)), *(hankel_power(nu, k, -mp.exp(-N)) for k in (1e-3, 40))],
                              2e-10)

    def test_infinite_ends(self):
        k = np.array([1e-9, 1, 1e15])
        self.assert_each_near(self.open(MASSIVE.replace("[0, 80]", "(-inf, inf)")).spectrum(k, "end"), 1 / (2 * k**3), 2e-8)

    def test_an_open_end(self):
        k = np.array([1e-9, 1, 1e15])
        model = self.open("variable tau in (-inf, 0)\nunknowns h\nkinetic 1/tau^2\nequation h'' - 2/tau*h' + k^2*h = 0")
        self.assert_each_near(model.spectrum(k, "end"), 1 / (2 * k**3), 2e-8)

    def test_a_kink_deep_inside_the_horizon(self):
        """It ripples the spectrum by about 1/k^2, which a start just before horizon crossing would miss."""
        model = self.open(POWER_LAW.format(domain="(-inf, 0)").replace("nu^2", "if(tau < -1, 9, nu^2)"))
        for k in (300, 1e4):
            with mp.workdps(40):
                mode, _ = matched(hankel(3, k), -1, hankel(1.52, k), hankel(1.52, k, mp.hankel2))
                power = float(mp.pi / 4 * abs(mode(mp.mpf(-1e-7)))**2)
            self.assertGreater(abs(power / hankel_power(1.52, k, -1e-7) - 1), 2e-9)
            self.assert_each_near(model.spectrum(k, -1e-7, 1e-10), power, 2e-10)

    def test_a_brief_mass_long_after_horizon_crossing(self):
        """For one e-fold the frozen field is a damped oscillator, and then it coasts to rest."""
        model = self.open(MASSIVE.replace("[0, 80]", "[-25, inf)").replace("m^2", "if(200 < N < 201, 1, 0)"))
        slow, fast = (-3 + math.sqrt(5)) / 2, (-3 - math.sqrt(5)) / 2
        kept = ((1 + slow / 3) * fast * math.exp(slow) - (1 + fast / 3) * slow * math.exp(fast)) / (fast - slow)
        self.assert_each_near(model.spectrum(1, [230, "end"]), 2 * [kept**2 / 2], 2e-8)
        self.assert_each_near(model.solve(0, 0, 1, 0, 1e30).f, kept, 1e-10)

    def test_a_slow_drift_is_no_limit(self):
        model = self.open("variable t in (-inf, inf)\nkinetic 1\nequation f'' + k^2*(1 + (1 + t^2)^-0.001)*f = 0")
        self.failure("ERR_DOMAIN", model.spectrum, 100, "end", 1e-2)

    def test_a_gradient_that_falls_out_of_range(self):
        """Power-law inflation in cosmic time, with a = t^10."""
        model = self.open("variable t in (0, inf)\nkinetic t^30\nequation f'' + 30/t*f' + k^2/t^20*f = 0")
        with mp.workdps(50):
            t = mp.mpf(1000)
            wanted = hankel_power(mp.mpf(29) / 18, 1, -t**-9 / 9) / 1e60
        self.assert_each_near(model.spectrum(1, "end"), wanted, 2e-8)

    def test_rotated_fields(self):
        model, tau = self.open(ROTATED), np.array([-1e3, -2, -1e-3])
        c2, s2 = np.cos(np.log(-tau))**2, np.sin(np.log(-tau))**2
        k = 30
        first, second = (1 + (k * tau)**-2) / (8 * k), 1 / (2 * k)
        self.assert_each_near(model.spectrum(k, tau).T, [c2 * first + s2 * second, s2 * first + c2 * second], 2e-8)


class Particles(Vacuum):
    def test_before_and_after_production(self):
        model = self.open(spec_path("vacuum/tanh_universe"), m=2, rho=3)
        for k in (0, 1, 5):
            self.assert_near(np.sqrt(model.particles(k, [-30, 30, 1e20, "end"], 1e-10)),
                             [0] + 3 * [math.sqrt(tanh_number(k, 2, 3))], 1e-10, 1)

    def test_a_faint_resonance_is_counted_or_refused(self):
        """To first order, |beta| is k e/4 times the integral of the ripple's envelope."""
        model = self.open("variable t in [0, 10]\nkinetic 1\n"
                          "equation f'' + k^2*(1 + 3e-12*sin(pi*t/10)^4*cos(200*t))*f = 0")
        try:
            self.assert_near(np.sqrt(model.particles(100, 10, 1e-10)), 100 * 3e-12 / 4 * 3.75, 1e-10, 1)
        except self.module.Error as error:
            self.assertEqual(error.name, "ERR_PRECISION")

    def test_in_mid_production(self):
        error = self.failure("ERR_VACUUM", self.open(spec_path("vacuum/tanh_universe")).particles, 1, [0, 0.3, 20])
        self.assertTrue(np.isnan(error.result[:2]).all())
        self.assert_near(math.sqrt(error.result[2]), math.sqrt(tanh_number(1, 1, 2)), 1e-8, 1)


class Envelope(Vacuum):
    def test_at_any_phase(self):
        """Of sin(x)/x, where x = k tau."""
        model = self.open("variable tau in (0, inf)\nunknowns h\nequation h'' + 2/tau*h' + k^2*h = 0")
        k = np.array([7, 1e4, 1e9, 1e18])
        with mp.workdps(50):
            wanted = [float(mp.hypot(mp.sin(x), mp.cos(x) - mp.sin(x) / x) / x) for x in map(mp.mpf, k)]
        self.assert_each_near(model.envelope(k, 0, 1, 0, 1, 1e-9), wanted, 1e-9)
        self.failure("ERR_PRECISION", model.solve, 1e18, 0, 1, 0, 1)

    def test_a_light_field_beside_a_heavy_one(self):
        for heavy in ("1e14", "1e16*k^2"):
            model = self.open(f"variable t in [0, inf)\nunknowns x, y\nequation x'' + k^2*x = 0\n"
                              f"equation y'' + {heavy}*y = 0")
            self.assert_each_near(model.envelope(11, 0, [1, 2], [0, 0], 1, 1e-6), [1, 2], 1e-6)

    def test_two_frequencies_add_and_none_leaves_the_modulus(self):
        model = self.open("variable t in [0, 1]\nunknowns u, v, w\nequation u'' + k^2*u = 0\n"
                          "equation v'' + 2*k^2*v = 0\nequation w'' = w\noutput both = u + v")
        self.assert_each_near(model.envelope(1e18, 0, [3, 1, -1], [4e18, 0, 0], 1), [5, 1, math.cosh(1), 6], 1e-8)


class Company(Test):
    """Wavenumbers share vector lanes, and those that fail or need no solver leave theirs empty."""

    def check(self, text, ks, points):
        together = package().Model(self.spec(text)).spectrum(ks, points, errors="ignore")
        self.assertTrue(0 < np.count_nonzero(together.status) < len(ks) / 2)
        model = package().Model(self.spec(text))
        for i, k in reversed(list(enumerate(ks))):
            alone = model.spectrum([k], points, errors="ignore")
            self.assertEqual((alone[0].tobytes(), alone.status[0]), (together[i].tobytes(), together.status[i]))

    def test_one_field(self):
        self.check(MASSIVE, [1e3, 1e-3, 1.1e3, 1e30, 2e9, 1.2e3, 5e4, 6e4, 7e4, 3e25, 8e4], [9, 40])

    def test_two_fields(self):
        self.check(ROTATED, [1, 1.1, math.nan, 1.2, 30, 1e7, 1.3, 2, 3], [-5, -1e-3])


class Kinetic(Vacuum):
    def test_without_it(self):
        model = self.open(MASSIVE.replace("kinetic exp(3*N)\n", ""))
        for call in (model.vacuum, model.spectrum, model.particles):
            self.failure("ERR_KINETIC", call, 1e3, 1)

    def test_parameters_that_spoil_it(self):
        text = MASSIVE.replace("kinetic exp(3*N)", "parameter p = 3; parameter sign = 1\nkinetic sign*exp(p*N)")
        self.assert_each_near(self.open(text).spectrum(1e3, 0), (1 + 1e6) / 2e9, 2e-8)
        for parameters in ({"p": 2}, {"sign": -1}):
            model = self.module.Model(**parameters)
            for call in (model.vacuum, model.spectrum, model.particles):
                self.failure("ERR_KINETIC", call, 1e3, 1)


ONE, TWO = "equation f'' + 2/t*f' + k^2*f = 0", "equation f'' + k^2*f + g = 0\nequation g'' + k^2*g + 2*f = 0"


@for_each(not_conserved=("t", ONE, "conserve"), negative=("-t^2", ONE, "positive"), zero=("0", ONE, "positive"),
          lopsided_mass=("1", TWO, "conserve"), not_symmetric=("[[2, 1], [0, 1]]", TWO, "kinetic"),
          wrong_shape=("[[1]]", TWO, "2"), unknown=("f'^2", ONE, "unknown"), source=("t^2", ONE + " + t", "source"),
          first_order=("1", "equation f' = i*k*f", "second order"))
class BadKinetic(Test):
    def check(self, case):
        kinetic, equations, word = case
        unknowns = "f, g" if equations == TWO else "f"
        told = self.refused(f"variable t in [1, 2]\nunknowns {unknowns}\nkinetic {kinetic}\n{equations}\n", word)
        self.assertRegex(told, r"^s\.fsn:3:")
