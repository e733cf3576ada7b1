"""Expression trees. One tree is printed into the spec and given to the reference, so neither parses the other."""
from fractions import Fraction


class Expression:
    """An operation of reference.c, or a symbol. `value` is a number's, a symbol's name, or a power's exponent.

    A "written" node is its first operand to the reference. To the spec it is the format `value` of the others."""

    def __init__(self, operation, *operands, value=None):
        self.operation, self.operands, self.value = operation, operands, value

    def equals(self, number):
        return self.operation == "number" and self.value == number

    def __add__(self, other):
        other = lift(other)
        if self.operation == other.operation == "number":
            return lift(self.value + other.value)
        return other if self.equals(0) else self if other.equals(0) else Expression("+", self, other)

    def __mul__(self, other):
        other = lift(other)
        if self.operation == other.operation == "number":
            return lift(self.value * other.value)
        if self.equals(0) or other.equals(1):
            return self
        return other if other.equals(0) or self.equals(1) else Expression("*", self, other)

    def __truediv__(self, other):
        other = lift(other)
        if other.operation == "number":
            return self * (1 / other.value)
        return self if self.equals(0) else Expression("/", self, other)

    def __pow__(self, exponent):
        if self.operation == "number" or exponent == 0:
            return lift(self.value**exponent if exponent else 1)
        if exponent < 0:
            return 1 / self**-exponent
        return self if exponent == 1 else Expression("^", self, value=exponent)

    def __neg__(self):
        return lift(-1) * self

    def __sub__(self, other):
        return self + -lift(other)

    def __radd__(self, other):
        return lift(other) + self

    def __rsub__(self, other):
        return lift(other) - self

    def __rmul__(self, other):
        return lift(other) * self

    def __rtruediv__(self, other):
        return lift(other) / self


def lift(x):
    return x if isinstance(x, Expression) else Expression("number", value=Fraction(x))


def symbol(name):
    return Expression("symbol", value=name)


def function(name):
    return lambda x: Expression(name, lift(x))


def prime(x):
    return lift(0) if lift(x).operation in ("number", "symbol") else Expression("prime", x)


T, K, UNIT = Expression("variable"), symbol("k"), Expression("i")
exp, log, sqrt, sin = map(function, ("exp", "log", "sqrt", "sin"))


def written(form, meaning, *arguments):
    return Expression("written", lift(meaning), *map(lift, arguments), value=form)


def shown(node):
    return node.operands[1:] if node.operation == "written" else node.operands


def meant(node):
    return node.operands[:1] if node.operation == "written" else node.operands


def nodes(roots, operands):
    """Every node once, after its operands: those that are `shown`, or those that are `meant`."""
    seen = {}

    def visit(node):
        if node not in seen:
            for operand in operands(node):
                visit(operand)
            seen[node] = None
    for root in roots:
        visit(root)
    return list(seen)


def substitution(leaves, scale=1):
    """A function that replaces these leaves in a tree, and scales its primes. Shared nodes stay shared."""
    done = dict(leaves)

    def rewrite(node):
        if node not in done:
            new = Expression(node.operation, *map(rewrite, node.operands), value=node.value) if node.operands else node
            done[node] = scale * new if node.operation == "prime" else new
        return done[node]
    return rewrite


def numeral(value):
    """A rational, as a decimal if it is a short one."""
    for places in range(200):
        if 10**places % value.denominator == 0:
            digits = str(value.numerator * 10**places // value.denominator)
            short = digits.rstrip("0")
            if places == 0 and len(digits) < 7:
                return digits
            if len(short) < 18:
                return f"{short}e{len(digits) - len(short) - places}"
            break
    return str(value)


class Printer:
    """Prints trees in the language of specs. `lets` defines the nodes that are used twice."""

    def __init__(self, roots, variable, unit="i"):
        self.names, self.lets = {T: variable, UNIT: unit}, []
        every, uses = nodes(roots, shown), {}
        for node in [*roots, *(operand for node in every for operand in shown(node))]:
            uses[node] = uses.get(node, 0) + 1
        for node in every:
            if shown(node) and uses[node] > 1:
                name = f"w{len(self.lets) + 1}"
                self.lets.append(f"let {name} = {self(node)}")
                self.names[node] = name

    def __call__(self, node, context=0):
        text, binding = self.written(node)
        return f"({text})" if binding < context else text

    def written(self, node):
        """The text, and how tightly it binds."""
        operation, (a, b, *_) = node.operation, (*node.operands, None, None)
        if node in self.names or operation == "symbol":
            return self.names.get(node, node.value), 4
        if operation == "number":
            text = numeral(node.value)
            return text, 1 if "/" in text or text[0] == "-" else 3
        if operation == "written":
            is_call = node.value[0].isalpha() or node.value == "π"
            return node.value.format(*(self(x, 0 if is_call else 4) for x in shown(node))), 4 if is_call else 2
        if operation == "+":
            return f"{self(a)} + {self(b)}".replace("+ -", "- "), 0
        if operation == "*" and a.equals(-1):
            return f"-{self(b, 2)}", 1
        if operation in ("*", "/"):
            return f"{self(a, 1)}{operation}{self(b, 2)}", 1
        if operation == "^":
            return f"{self(a, 4)}^{node.value}", 2
        return (f"{self(a, 4)}'", 3) if operation == "prime" else (f"{operation}({self(a)})", 4)
