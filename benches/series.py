#!/usr/bin/env python3
"""Time sepset on long series beside statsmodels' local-level smoother, and at ten times the length.

usage: benches/series.py SEPSET [--rows N]      (needs: pip install statsmodels)

sepset is timed as a whole process, from reading the CSV file to printing JSON. statsmodels is
timed on building its model and smoothing alone. Each time is the best of three.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from statsmodels.tsa.statespace.structural import UnobservedComponents

MODELS = Path(__file__).resolve().parent.parent / "models"
RUNS = [
    ("Gaussian, smoothed", "nile", ["--target", "level@1"]),
    ("Gaussian, every slice", "nile", ["--target", "level"]),
    ("Gaussian, filtered", "nile", ["--target", "level", "--filter"]),
    ("hidden Markov, smoothed", "machine", ["--target", "wear@1"]),
    ("hidden Markov, filtered", "machine", ["--target", "wear", "--filter"]),
    ("switching, K=1, smoothed", "tracking", ["--target", "mode@1", "--collapse", "1"]),
    ("switching, K=1, filtered", "tracking", ["--target", "mode", "--collapse", "1", "--filter"]),
]


def write_series(folder: Path, rows: int) -> NDArray[np.float64]:
    """Writes a series for each model, and returns that of the Nile."""
    random = np.random.default_rng(1)
    flow = np.round(1000 + np.cumsum(random.normal(0, 1000**0.5, rows)) + random.normal(0, 100, rows), 2)
    wear = np.cumsum(random.random(rows) < 0.1) % 3
    vibration = random.normal(np.array([2, 3, 5])[wear], 0.8)
    position = np.cumsum(random.normal(0, 0.5, rows))
    for model, header, values in [
        ("nile", "flow", flow),
        ("machine", "vibration", vibration),
        ("tracking", "radar.range", position),
    ]:
        np.savetxt(folder / f"{model}-{rows}.csv", values, "%.2f", header=header, comments="")
    return flow


def command(sepset: str, folder: Path, model: str, rows: int) -> list[str]:
    return [sepset, "query", str(MODELS / f"{model}.ron"), "--series", str(folder / f"{model}-{rows}.csv"), "--json"]


def measure(arguments: list[str]) -> tuple[float, float]:
    """The best time in seconds, and the peak memory in MiB, which GNU time reports."""
    times, peak = [], 0.0
    for _ in range(3):
        start = time.perf_counter()
        timed = ["/usr/bin/time", "-f", "%M"] if os.path.exists("/usr/bin/time") else []
        done = subprocess.run(timed + arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        times.append(time.perf_counter() - start)
        peak = float(done.stderr.split()[-1]) / 1024 if timed else float("nan")
    return min(times), peak


def run_peer(flow: NDArray[np.float64]) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """The best time, and the smoothed means and variances."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        model = UnobservedComponents(flow, "local level")
        model.ssm.initialize_known(np.array([1000.0]), np.array([[1e7]]))
        result = model.smooth([10000.0, 1000.0], cov_type="none")
        times.append(time.perf_counter() - start)
    return min(times), result.smoothed_state[0], result.smoothed_state_cov[0, 0]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sepset")
    parser.add_argument("--rows", type=int, default=100_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, lengths = Path(scratch), [args.rows, 10 * args.rows]
        peer, means, variances = run_peer(write_series(folder, lengths[0]))
        write_series(folder, lengths[1])
        every = command(args.sepset, folder, "nile", args.rows) + ["--target", "level"]
        found = json.loads(subprocess.check_output(every))["marginals"].values()
        ours = np.array([[level["mean"], level["variance"]] for level in found])
        difference = max(np.max(np.abs(ours[:, 0] - means) / variances**0.5), np.max(np.abs(ours[:, 1] / variances - 1)))
        print(f"statsmodels smooths {args.rows:,} rows in {peer:.3f} s; largest relative difference {difference:.0e}")
        for title, model, options in RUNS:
            (short, small), (long, large) = (measure(command(args.sepset, folder, model, n) + options) for n in lengths)
            beside = f"  {peer / short:.1f}x statsmodels" if model == "nile" else ""
            print(
                f"{title:25} {short:6.3f} s {small:5.0f} MiB   ten times the rows: "
                f"{long:6.2f} s {large:5.0f} MiB ({long / short:4.1f}x){beside}",
                flush=True,
            )
    sys.exit(not difference < 1e-6)


if __name__ == "__main__":
    main()
