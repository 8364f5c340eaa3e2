"""Run the unit tests of the exporters and the trainer."""

import argparse
import sys
import unittest
from pathlib import Path

TESTS = Path(__file__).parent


def main() -> None:
    # scripts/tool chooses the environment by looking for the exact argument --torch.
    parser = argparse.ArgumentParser("scripts/tool test", description=__doc__, allow_abbrev=False)
    parser.add_argument("--torch", action="store_true", help="also run the tests that need PyTorch")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each test's name")
    arguments = parser.parse_args()
    files = TESTS.rglob("test_*.py") if arguments.torch else TESTS.glob("test_*.py")
    modules = [".".join(file.relative_to(TESTS.parent).with_suffix("").parts) for file in files]
    runner = unittest.TextTestRunner(verbosity=2 if arguments.verbose else 1, buffer=True)
    result = runner.run(unittest.defaultTestLoader.loadTestsFromNames(sorted(modules)))
    sys.exit(0 if result.testsRun and result.wasSuccessful() else 1)


if __name__ == "__main__":
    main()
