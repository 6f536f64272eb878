"""Picks a suite and runs it."""

import argparse
import importlib
import pkgutil
import sys

from . import suites
from .figures import report
from .shell import CACHEFIT, BenchError


def main() -> int:
    modules = {
        module.name: importlib.import_module(f"{suites.__name__}.{module.name}")
        for module in pkgutil.iter_modules(suites.__path__)
    }
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"  {name:10} {(module.__doc__ or '').splitlines()[0]}"
                         for name, module in modules.items()),
    )
    parser.add_argument("suite", choices=modules)
    parser.add_argument("names", nargs="*", help="the programs to run it on (default: all)")
    parser.add_argument("--json", action="store_true", help="for placement and heaps")
    arguments = parser.parse_intermixed_args()
    suite = modules[arguments.suite]
    if arguments.json and not hasattr(suite, "figures"):
        parser.error(f"the suite '{arguments.suite}' has no --json")
    try:
        if not CACHEFIT.exists():
            raise BenchError(f"{CACHEFIT} is missing: run `cmake -B build && cmake --build build`")
        if hasattr(suite, "figures"):
            return 0 if report(suite.figures(arguments.names), arguments.json) else 1
        return 0 if suite.main(arguments.names) else 1
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


sys.exit(main())
