import ast
import unittest
from collections.abc import Iterator
from pathlib import Path

import stemline_models


def _imported_modules(file: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


class ImportsTest(unittest.TestCase):
    def test_stemline_models_never_imports_stemline_tools(self) -> None:
        for file in Path(stemline_models.__file__).parent.rglob("*.py"):
            with self.subTest(file=file):
                packages = {module.split(".")[0] for module in _imported_modules(file)}
                self.assertNotIn("stemline_tools", packages)
