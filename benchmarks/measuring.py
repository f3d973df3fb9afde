"""How the benchmarks take time and memory."""

import argparse
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable

Call = Callable[[], object]


def seconds(call: Call, repeats: int = 1) -> float:
    """The median processor time, which other work on the machine disturbs less than the clock's."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return statistics.median(times)


def megabytes(call: Call) -> float:
    """The most memory that a call holds at once. Tracing slows it down, so time it in another run."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def report(name: str, call: Call, target: int | None = None, repeats: int = 5) -> None:
    """Print a row of name, milliseconds, megabytes and verdict, after one call to warm up."""
    call()
    took = 1000 * seconds(call, repeats)
    verdict = "" if target is None else f"{target} ms, {'met' if took <= target else 'MISSED'}"
    row([name, f"{took:.0f}", f"{megabytes(call):.0f}", verdict])


def run_parts(about: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or all of them."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=about, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(named)}; all of them if none is given")
    chosen = parser.parse_args().parts or list(named)
    if unknown := set(chosen) - set(named):
        parser.error(f"there is no part named {', '.join(sorted(unknown))}")
    for name in chosen:
        named[name]()
        print()
