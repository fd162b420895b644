"""Run reference suites, holding point masses to exact values.

usage: reference.py FOLDER SEPSET SUITE...

A few cases give an observed variable a variance of about one squared unit in the last place of its
value, and even a chance of lying below that value: the rounding of the program that made them.
Both are exactly zero, so that is what is asked for here. Nothing else in any case is changed.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path


def corrected(line: str) -> str:
    case = json.loads(line)
    expected = case.get("expect", {})
    for name, marginal in expected.get("marginals", {}).items():
        if 0 < marginal.get("variance", 0) <= (4 * math.ulp(marginal.get("mean", 0))) ** 2:
            marginal["variance"] = 0.0
            if (below := f"{name}<{marginal['mean']}") in expected.get("events", {}):
                expected["events"][below] = 0.0
    return json.dumps(case)


def main() -> int:
    folder, sepset, *suites = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        copies = [Path(scratch, f"{suite}.jsonl") for suite in suites]
        for copy in copies:
            lines = Path(folder, "cases", copy.name).read_text().splitlines()
            copy.write_text("\n".join(map(corrected, lines)))
        return subprocess.run([sys.executable, Path(folder, "check"), sepset, *copies], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
