"""Convert a PyTorch checkpoint to an ONNX graph and a descriptor for Stemline's --model option."""

import argparse
import importlib
import pkgutil
from pathlib import Path

from stemline_models import export


def main() -> None:
    modules = [m.name for m in pkgutil.iter_modules(export.__path__) if not m.name.startswith("_")]
    kinds = {module.replace("_", "-"): module for module in modules}
    first = argparse.ArgumentParser(prog="scripts/tool export", description=__doc__)
    first.add_argument("kind", choices=kinds, help="the model's architecture")
    first.add_argument(
        "arguments",
        nargs=argparse.REMAINDER,
        help="for these, see: scripts/tool export KIND --help",
    )
    chosen = first.parse_args()

    # Import only the chosen exporter, because each one imports its model's package.
    exporter = importlib.import_module(f"{export.__name__}.{kinds[chosen.kind]}")
    parser = argparse.ArgumentParser(
        prog=f"{first.prog} {chosen.kind}", description=exporter.__doc__
    )
    parser.add_argument("--name", required=True, help="the model's name")
    parser.add_argument(
        "--output", required=True, type=Path, help="the folder for the graph and the descriptor"
    )
    exporter.add_arguments(parser)
    arguments = parser.parse_args(chosen.arguments)
    arguments.output.mkdir(parents=True, exist_ok=True)
    try:
        descriptor = exporter.run(arguments)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")
    print(f"Wrote {descriptor}. Pass it to --model, or register it with: stemline models add")


main()
