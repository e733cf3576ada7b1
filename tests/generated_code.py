"""Calls generated C through driver.c."""
from support import CC, SANITIZE, TESTS, built_once, compiled, run


def driver(name, *flags, compiler=None):
    model = compiled(name, *flags, compiler=compiler)

    def build(folder):
        run(*(compiler or [*CC, *SANITIZE]), *flags, "-I", model, TESTS / "driver.c",
            *(["-x", "none"] if compiler and "-x" in compiler else []), model / "m.o", "-lm", "-o", folder / "driver")
    return built_once(f"{model.name}-driver", build) / "driver"


def counted(values):
    return [len(values), *values]


def calls(program, requests, **options):
    """(status, f, df) for each request, which is a list of words and numbers."""
    script = "\n".join(" ".join(map(str, request)) for request in requests)
    results = []
    for line in run(program, input=script, **options).stdout.splitlines():
        status, *parts = map(float, line.split())
        values = [complex(*parts[i:i + 2]) for i in range(0, len(parts), 2)]
        results.append((int(status), values[:len(values) // 2], values[len(values) // 2:]))
    assert len(results) == len(requests)
    return results
