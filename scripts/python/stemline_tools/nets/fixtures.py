"""Write each family's tiny graph, descriptor and expected values for the Java tests."""

import argparse
import importlib
import pkgutil

import torch

from stemline_tools.nets import cases
from stemline_tools.repository import ROOT

FOLDER = ROOT / "transforms/src/test/resources/io/stemline/separation/family"


def main() -> None:
    modules = [m.name for m in pkgutil.iter_modules(cases.__path__) if not m.name.startswith("_")]
    parser = argparse.ArgumentParser(prog="scripts/tool net-fixtures", description=__doc__)
    parser.add_argument("modules", metavar="FAMILY", nargs="*", help=f"of {modules}; default: all")
    for name in parser.parse_args().modules or modules:
        module = importlib.import_module(f"{cases.__name__}.{name}")
        if hasattr(module, "write_fixtures"):  # A built-in graph has no tiny form.
            (FOLDER / name).mkdir(parents=True, exist_ok=True)
            torch.manual_seed(0)
            module.write_fixtures(FOLDER / name)


if __name__ == "__main__":
    main()
