"""Checks that each folder imports only from those below it, by relative imports, with no cycle."""

import ast
import graphlib
import sys
from collections.abc import Iterator
from pathlib import Path

# For each package, its members from the top down. A module that is not listed may import any member.
ORDERS = {
    "": "cli workflow models formats analytic solver contact materials numerics",
    "workflow": "validation study checks calc reports views",
    "models": "bank pier barge drop_hammer bar measures",
    "formats": "keyword toml kit meshes results",
    "formats.keyword": "write read syntax cards",
    "solver": "preload output integration gauges section_forces constraints forces assembly elements "
    "restart mesh model",
}
LAYERS = ORDERS[""].split()
ONLY_NUMERICS = {"analytic", "contact"}


def imports(root: Path, path: Path) -> Iterator[tuple[ast.stmt, tuple[str, ...] | None, bool]]:
    """Each statement, the project's module that it names, and whether it runs as the file is loaded.

    The module is None for an import of the project that is not relative.
    """
    tree, package = ast.parse(path.read_text(encoding="utf-8")), path.relative_to(root).parts[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = (*package[: len(package) + 1 - node.level], *(node.module or "").split("."))
            home = tuple(filter(None, home))
            for alias in node.names:
                member = root.joinpath(*home, alias.name)
                is_module = member.is_dir() or member.with_suffix(".py").name in {
                    p.name for p in member.parent.glob("*.py")
                }
                yield node, (*home, alias.name) if is_module else home, node in tree.body
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module or ""] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            if any(name.partition(".")[0] in ("impactfe", *LAYERS) for name in names):
                yield node, None, False


def is_upward(own: tuple[str, ...], other: tuple[str, ...]) -> bool:
    if own[0] in ONLY_NUMERICS and other[0] not in (own[0], "numerics"):
        return True
    for depth, (mine, theirs) in enumerate(zip(own, other, strict=False)):
        if mine != theirs:
            order = ORDERS.get(".".join(own[:depth]), "").split()
            return mine in order and theirs in order[: order.index(mine)]
    return False


def faults(root: Path) -> Iterator[str]:
    graph: dict[str, set[str]] = {}
    for path in sorted(path for layer in LAYERS for path in (root / layer).rglob("*.py")):
        own = path.relative_to(root).with_suffix("").parts
        for node, other, at_load in imports(root, path):
            place = f"{path.relative_to(root)}:{node.lineno}"
            if other is None:
                yield f"{place}: import the project's modules relatively"
            elif is_upward(own, other):
                yield f"{place}: {'.'.join(own[:-1])} may not import {'.'.join(other)}"
            elif at_load:
                graph.setdefault(".".join(own).removesuffix(".__init__"), set()).add(".".join(other))
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"these import each other: {', '.join(error.args[1])}"


if __name__ == "__main__":
    sys.exit("\n".join(dict.fromkeys(faults(Path(__file__).parents[1]))) or 0)
