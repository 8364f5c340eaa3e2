"""Write small catalogs for the Java tests, each with the library that defines its format."""

import argparse
import importlib
import pkgutil
from pathlib import Path


def main() -> None:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = sorted(module.name for module in modules if not module.name.startswith("_"))
    parser = argparse.ArgumentParser(prog="scripts/tool format-fixtures", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)} (default: all)")
    names = parser.parse_args().names or known
    if unknown := sorted(set(names) - set(known)):
        parser.error(f"there is no generator named {unknown[0]}; choose from {', '.join(known)}")
    for name in names:
        importlib.import_module(f"stemline_tools.formats.{name}").write()


if __name__ == "__main__":
    main()
