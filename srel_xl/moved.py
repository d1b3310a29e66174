"""The paths that modules had in earlier releases. They still import, so old scripts run and old pickles load."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

# From the old path to the present one, both within srel_xl. A package takes its modules with it.
MOVED: dict[str, str] = {}


def present_path(name: str) -> str | None:
    package, _, path = name.partition(".")
    if package == "srel_xl":
        for old, new in MOVED.items():
            if path == old or path.startswith(f"{old}."):
                return f"{package}.{new}{path.removeprefix(old)}"
    return None


class _OldPaths:
    """An import hook that gives the very same module under its old path."""

    def find_spec(self, name: str, _path: Sequence[str] | None, _target: ModuleType | None = None) -> ModuleSpec | None:
        present = present_path(name)
        if present is None or importlib.util.find_spec(present) is None:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(present_path(module.__name__) or "")


def install() -> None:
    # First in line, or a moved package's modules would be found on its path and loaded a second time.
    sys.meta_path.insert(0, _OldPaths())
