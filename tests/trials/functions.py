"""The functions of the language, each with its meaning in the reference's few operations, and random uses of them."""
from fractions import Fraction

from .draws import Draw
from .expression import K, T, UNIT, Expression, exp, function, lift, log, prime, sin, sqrt, symbol, written

atan, erf, tanh, sech = map(function, ("atan", "erf", "tanh", "sech"))
PI = 4 * atan(1)
MEANINGS = {
    "exp": exp, "log": log, "sqrt": sqrt, "sin": sin, "atan": atan, "erf": erf, "tanh": tanh, "sech": sech,
    "cos": lambda x: sin(x + PI / 2), "tan": lambda x: sin(x) / sin(x + PI / 2),
    "sinh": lambda x: (exp(x) - exp(-x)) / 2, "cosh": lambda x: (exp(x) + exp(-x)) / 2,
    "asin": lambda x: atan(x / sqrt(1 - x**2)), "acos": lambda x: PI / 2 - atan(x / sqrt(1 - x**2)),
    "asinh": lambda x: log(x + sqrt(x**2 + 1)), "acosh": lambda x: log(x + sqrt(x**2 - 1)),
    "atanh": lambda x: log((1 + x) / (1 - x)) / 2}
# A range of each one's argument, and the most that its modulus is there.
RANGES = {"exp": (-9, 1, 3), "log": (0.02, 9, 4), "sqrt": (0.01, 9, 3), "sin": (-20, 20, 1), "cos": (-20, 20, 1),
          "tan": (-1.4, 1.4, 6), "sinh": (-3, 3, 11), "cosh": (-3, 3, 11), "tanh": (-20, 20, 1), "sech": (-20, 20, 1),
          "asin": (-0.97, 0.97, 2), "acos": (-0.97, 0.97, 3), "atan": (-30, 30, 2), "asinh": (-30, 30, 5),
          "acosh": (1.03, 9, 3), "atanh": (-0.97, 0.97, 3), "erf": (-5, 5, 1)}


def hyp0f1(b, z):
    return Expression("0f1", z, lift(b))


def hyp1f1(a, b, z):
    return Expression("1f1", z, lift(b), lift(a))


class Functions(Draw):
    """Also remembers the functions that it has defined, and whether a tree names the variable in a `diff`."""

    def __init__(self, seed):
        super().__init__(seed)
        self.definitions, self.is_pinned = [], False

    def call(self, name, x):
        numpy_name = "arc" + name[1:] if name[0] == "a" else name
        forms = [name + "({})"] * 4 + [name.title() + "[{}]", f"np.{numpy_name}({{}})"] + ["ln({})"] * (name == "log")
        return written(self.choice(forms), MEANINGS[name](lift(x)), x)

    def pi(self):
        return written(self.choice(["pi", "pi", "Pi", "π", "np.pi"]), PI)

    def power(self, x, p):
        return written(self.choice(["{}^{}", "{}**{}"]), exp(p * log(x)), x, p)

    def phase(self):
        return self.choice([UNIT, (3 + 4 * UNIT) / 5, self.call("exp", UNIT * self.pi() / self.randint(2, 7))])

    def when(self, left, right, below, above):
        """`below` where left < right, and `above` elsewhere."""
        form = self.choice(["if({0} < {1}, {2}, {3})", "if({0} <= {1}, {2}, {3})", "if({0} > {1}, {3}, {2})",
                            "If[{1} >= {0}, {2}, {3}]"])
        return written(form, Expression("if", lift(left) - right, lift(below), lift(above)), left, right, below, above)

    def elementary(self, u):
        name = self.choice(list(RANGES))
        low, high, most = RANGES[name]
        first, last = self.number(low, high), self.number(low, high)
        return self.call(name, first + (last - first) * u) / most

    def defined(self, u):
        """A function of the spec's own, or its derivative."""
        name, x, a = f"V{len(self.definitions) + 1}", symbol("y"), self.number(1, 3)
        self.definitions.append((f"let {name}(y) = {{}}", [x * sin(a * x) / 4]))
        if self.chance(0.5):
            return written(name + "({})", u * sin(a * u) / 4, u)
        return written(name + "'({})", (sin(a * u) + a * u * MEANINGS["cos"](a * u)) / 4, u)

    def differentiated(self, u):
        """A `diff` by a parameter, or by the variable."""
        if u is T and self.chance(0.5):
            self.is_pinned, x = True, self.call("sin", u + self.number(1, 3) * u**2) / 7
            return written("diff({}, {})", prime(x), x, T)
        p = symbol(f"p{len(self.defaults) + 1}")
        self.defaults[p.value] = self.number(0.1, 3)
        return written("diff({}, {})", -u * exp(-p * u), exp(-p * u), p)

    def smooth(self, u):
        """A function that stays in about [-1, 1] while u is in [0, 1]."""
        return self.choice([lambda: self.elementary(u)] * 5 + [
            lambda: self.elementary((1 + self.elementary(u) * Fraction(9, 10)) / 2),
            lambda: self.elementary(u) * self.elementary(u),
            lambda: self.power((1 + 3 * u) / 4, self.constant(self.number(0.1, 4))),
            lambda: self.power(1 + 3 * u, -self.choice([self.pi(), self.constant(self.number(0.1, 4)), u])),
            lambda: self.call("cos", self.randint(1, 4) * self.pi() * u),
            lambda: self.defined(u), lambda: self.differentiated(u)])()

    def pulse(self, x):
        """Of height and width about 1, at x = 0."""
        return self.choice([lambda: self.call("exp", -x**2), lambda: self.call("sech", x)**2, lambda: x * exp(-x**2 / 2),
                            lambda: written("(1/cosh({})^2)", sech(x)**2, x), lambda: exp(-x**4),
                            lambda: written("(1 - tanh({})^2)", sech(x)**2, x)])()

    def step(self, x):
        """Between 0 and 1, over a width of about 1 at x = 0."""
        return self.choice([lambda: (1 + self.call("tanh", x)) / 2, lambda: (1 + self.call("erf", x)) / 2,
                            lambda: written("(1/(1 + exp({})))", (1 - tanh(x / 2)) / 2, x),
                            lambda: atan(x) / self.pi() + Fraction(1, 2)])()

    def rate(self, size):
        """A k, and a tree of about this size that holds it in any way, or not at all."""
        size = Fraction(f"{float(size):.2e}")
        k, tree = self.choice([(size, K)] * 3 + [(0, self.constant(size) + K), (1, self.constant(size)), (1, lift(size)),
                              (size**2, sqrt(K)), (1 / size, 1 / K), (size / 2, sqrt(K**2 + size**2 * Fraction(3, 4))),
                              (float(size)**0.5, K**2), (float(size)**0.8, self.power(K, Fraction(5, 4)))])
        return float(k), tree
