"""Includes point only downwards: to a lower folder, and never round in a circle."""
import graphlib
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# From the bottom. The daemon's top folder is ".".
FOLDERS = {
    "daemon": ["base", "store", "work", "systems", "metrics", "net", "ops", "."],
    "lib": ["base", "sparse", "layout", "kernels", "kernels/ldl", "factor", "krylov", "matrix",
            "input", "split", "setup", "system", "deflation", "ordering", "inverse", "iteration",
            "ldl", "lu", "direct", "solve", "solver", "image"],
}
STRANGERS = [("daemon/work", "daemon/store"), ("daemon/net", "daemon/systems"),
             ("daemon/metrics", "daemon/systems")]


def includes(part):
    """Pairs of a file and one that it includes, from the same part."""
    for path in sorted((ROOT / part).rglob("*.[ch]")):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
            for folder in path.parent, ROOT / part, (ROOT / part).parent, ROOT:
                if (folder / name).exists() and (folder / name).is_relative_to(ROOT / part):
                    yield path.relative_to(ROOT), (folder / name).relative_to(ROOT)
                    break


class Layers(unittest.TestCase):
    def test_folders_are_in_order(self):
        for part, order in FOLDERS.items():
            pairs = list(includes(part))
            self.assertGreater(len(pairs), 100)
            for pair in pairs:
                above, below = (order.index(str(path.parent.relative_to(part))) for path in pair)
                self.assertGreaterEqual(above, below, f"{pair[0]} includes {pair[1]}")
                self.assertNotIn(tuple(str(path.parent) for path in pair), STRANGERS, pair)

    def test_no_circle_of_files(self):
        """A source and its header count as one."""
        for part in ("daemon", "lib", "proto", "petsc", "client/lib", "client/ctl/io",
                     "client/octave"):
            order = graphlib.TopologicalSorter()
            for path, included in includes(part):
                if path.with_suffix("") != included.with_suffix(""):
                    order.add(path.with_suffix(""), included.with_suffix(""))
            self.assertGreater(len(list(order.static_order())), 5, part)


if __name__ == "__main__":
    unittest.main()
