"""Calls generated C, through driver.c or the Python module."""
import importlib.util
import unittest

from support import CC, CHECKED, FSNC, SANITIZE, TESTS, built_once, compiled, need, run


def python_module(spec, folder, *options):
    """tcc compiles it in a moment."""
    need("tcc")
    if not importlib.util.find_spec("numpy"):
        raise unittest.SkipTest("NumPy is not installed")
    run(FSNC, spec, "--python", "-o", "m.c", *options, cwd=folder)
    run("tcc", CHECKED, "-shared", "m.c", "-o", "libm.so", "-lm", cwd=folder)
    found = importlib.util.spec_from_file_location("m", folder / "m.py")
    module = importlib.util.module_from_spec(found)
    found.loader.exec_module(module)
    return module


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
