"""Run every benchmark, or those named: `python -m benchmarks sir mcmc scale growth throughput`."""

import argparse
import compileall
import importlib
import os
import sysconfig

from benchmarks import grading, growth
from epicourse.teaching.student_half import PACKAGE

BENCHMARKS = {
    "sir": lambda: importlib.import_module("benchmarks.sir").main(),  # needs the peers installed
    "mcmc": lambda: importlib.import_module("benchmarks.mcmc").main(),
    "scale": grading.scale,
    "investigation": lambda: importlib.import_module("benchmarks.investigation").main(),
    "investigation-cost": lambda: importlib.import_module("benchmarks.investigation").cost(),
    "growth": lambda: growth.main(given.large_class),
    "throughput": lambda: grading.throughput(given.size, given.stock_class, given.lesson),
}

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
group = parser.add_argument_group("throughput")
group.add_argument(
    "--class", dest="size", type=int, default=grading.CLASS, help="hand-ins of each lesson"
)
group.add_argument(
    "--stock-class", type=int, default=grading.STOCK_CLASS, help="how many stock nbgrader grades"
)
group.add_argument("--lesson", help="only this one, such as 02")
parser.add_argument_group("growth").add_argument(
    "--large-class", type=int, default=growth.LARGE, help="the small class is a tenth of it"
)
given = parser.parse_args()
if unknown := set(given.names) - BENCHMARKS.keys():
    parser.error(f"No benchmark is named {min(unknown)}. There are: {', '.join(BENCHMARKS)}.")
if min(given.size, given.stock_class) < 1:
    parser.error("A class has at least one hand-in.")
if given.large_class < 20:
    parser.error("The large class has at least 20 students.")

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # both sides of each pair get cached bytecode
for folder in (PACKAGE, sysconfig.get_path("purelib")):
    compileall.compile_dir(folder, quiet=2)
for name in given.names or BENCHMARKS:
    print(f"\n== {name}", flush=True)
    BENCHMARKS[name]()
