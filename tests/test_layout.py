"""The compiler's files, its folders and those of the runtime depend on each other one way."""
import graphlib
import re

from support import SOURCE, Test

SRC = SOURCE / "src"


def includes():
    """Each file under src with each file under src that it includes, both relative to src."""
    for path in sorted(SRC.rglob("*.[ch]")):
        for name in re.findall(r'^\s*#\s*include\s+"([^"]+)"', path.read_text(encoding="utf-8"), re.M):
            found = [place for place in (path.parent / name, SRC / name) if place.exists()]
            if found:
                yield path.relative_to(SRC), found[0].resolve().relative_to(SRC)


def documented_folders(pattern):
    """The folders in the first column of a table of the architecture page, in order."""
    return re.findall(rf"^\| `{pattern}`", (SOURCE / "docs" / "architecture.md").read_text(encoding="utf-8"), re.M)


class Layout(Test):
    def test_no_module_reaches_itself(self):
        """A module is a .c file with its header. The runtime is pasted into one file, so it is left out."""
        graph = graphlib.TopologicalSorter()
        for user, used in includes():
            if user.parts[0] != "runtime" and user.with_suffix("") != used.with_suffix(""):
                graph.add(str(user.with_suffix("")), str(used.with_suffix("")))
        self.assertIn("series/derivation", list(graph.static_order()))  # a CycleError names the circle

    def test_folders_use_only_those_above(self):
        order = documented_folders(r"src/(\w+)")
        self.assertCountEqual(order, {path.relative_to(SRC).parts[0] for path in SRC.rglob("*.[ch]")})
        self.assertEqual([f"{user} includes {used}" for user, used in includes()
                          if order.index(used.parts[0]) > order.index(user.parts[0])], [])

    def test_runtime_folders_use_only_those_above(self):
        order = documented_folders(r"(\w+)/")
        self.assertCountEqual(order, {path.parent.name for path in SRC.glob("runtime/*/*.h")})
        pairs = [(user, used) for user, used in includes() if user.parts[0] == "runtime" and len(user.parts) > 2]
        self.assertGreater(len(pairs), len(order))
        self.assertEqual([f"{user} includes {used}" for user, used in pairs
                          if order.index(used.parts[1]) > order.index(user.parts[1])], [])
