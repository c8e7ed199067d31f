"""Import paths of earlier releases, and the modules that they name today."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

ALIASES = {
    "navcore.description": "navcore.files.description",
    "navcore.direct": "navcore.checks.direct",
    "navcore.examples": "navcore.paper.examples",
    "navcore.paper_algorithm": "navcore.paper.algorithm",
    "navcore.problem_file": "navcore.files.problem_file",
    "navcore.published": "navcore.paper.published",
    "navcore.replication": "navcore.paper.replication",
    "navcore.route_csv": "navcore.files.route_csv",
    "navcore.teaching": "navcore.paper.teaching",
    "navcore.tides": "navcore.model.tides",
}


class AliasImporter(MetaPathFinder, Loader):
    """Gives the very same module under its alias, and loads it only when it is imported."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in ALIASES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(ALIASES[module.__name__])
