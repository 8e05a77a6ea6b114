import argparse
import importlib
import pkgutil
from pathlib import Path

from tests.benchmarks import Row, Unavailable


def main():
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [module.name for module in found if not module.name.startswith("_")]
    parser = argparse.ArgumentParser("python -m tests.benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(known)}")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no benchmark {unknown[0]!r}; choose from: {', '.join(known)}")
    for name in names:
        report(name, importlib.import_module(f"tests.benchmarks.{name}"))


def report(name, module):
    print(f"## {name}", *(module.__doc__ or "").splitlines()[:1], sep="\n\n", end="\n\n")
    try:
        for index, row in enumerate(module.run()):
            if index == 0:
                print_row(field.capitalize() for field in Row._fields)
                print_row(["---"] * len(Row._fields))
            print_row(Row(*row))
    except Unavailable as reason:
        print(f"Skipped: {reason}.")
    print()


def print_row(cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
