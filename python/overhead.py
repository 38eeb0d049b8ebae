"""Prints what a call from Python costs, on a small input: PYTHONPATH=python python3 python/overhead.py"""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import espalier

CORPORA = Path(__file__).resolve().parents[1] / "corpora"


def report(name: str, call: Callable[[], object]) -> None:
    times = []
    for _ in range(5000):
        began = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - began))
    print(f"{name}: median {statistics.median(times):.3f} ms, mean {statistics.mean(times):.3f} ms")


def main() -> None:
    with espalier.Parser(CORPORA / "english/grammar.pcfg") as parser:
        report("a whole call of parse on four words", lambda: parser.parse("we like ice cream"))
    with espalier.Parser() as parser:
        forest = espalier.Forest.from_text((CORPORA / "table1/row6.forest").read_text())
        report("next_words on row6.forest", lambda: parser.next_words(forest, ["the"]))


if __name__ == "__main__":
    main()
