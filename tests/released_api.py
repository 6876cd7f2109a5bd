"""List a release's public functions and classes: `python tests/released_api.py CHECKOUT > tests/stored/api.txt`.

A line is a module, a name and, if it has any, its parameters. "*" stands before those that go by keyword only,
and "=" after those that have a default. Compiled kernels and Numba's plumbing are private, and are left out.
"""

import ast
import importlib
import inspect
import sys
from pathlib import Path

PLUMBING = ("etaxi_core.bundle", "etaxi_core.compiled", "etaxi_core.linking", "etaxi_core.jit")
KERNELS = {"kernel", "inline", "entry"}
KERNEL_VALUES = {"etaxi_core.travel.State"}
"""What only kernels make and read. It must still import, but its fields are as private as they are."""


def parameters(thing):
    """The parameters of a function or a class, as the listing writes them."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {
        inspect.Parameter.KEYWORD_ONLY: "*",
        inspect.Parameter.VAR_POSITIONAL: "...",
        inspect.Parameter.VAR_KEYWORD: "**",
    }
    return [marks.get(p.kind, "") + p.name + "=" * (p.default is not p.empty) for p in found]


def public(body):
    for node in body:
        is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
        if is_definition and node.name[0] != "_" and not KERNELS & set(map(ast.unparse, node.decorator_list)):
            yield node


def listing(root):
    for path in sorted(root.glob("etaxi*/**/*.py")):
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if name.startswith(PLUMBING) or name.endswith("__main__"):
            continue
        module, defined = importlib.import_module(name), list(public(ast.parse(path.read_text()).body))
        for exported in sorted(set(getattr(module, "__all__", ())) - {node.name for node in defined}):
            yield name, exported
        for node in defined:
            thing = getattr(module, node.name)
            name_only = hasattr(thing, "__members__") or f"{name}.{node.name}" in KERNEL_VALUES
            yield name, node.name, *([] if name_only else parameters(thing))
            for member in public(node.body if isinstance(node, ast.ClassDef) else ()):
                yield name, f"{node.name}.{member.name}", *parameters(getattr(thing, member.name))


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    for line in listing(Path(sys.argv[1])):
        print(*line)
