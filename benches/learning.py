#!/usr/bin/env python3
"""Time one EM iteration beside scikit-learn and pyAgrum, and at ten times the rows.

usage: benches/learning.py SEPSET ALARM.bif [--threads N]      (needs: pip install scikit-learn pyagrum)

An iteration's time is the difference between a long fit and a short one, divided by the iterations
between them, so reading the data counts for neither side. sepset's includes any step it rejects.
pyAgrum needs a few minutes.
"""

import argparse
import csv
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyagrum as gum
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

# The components overlap, so that EM is still climbing after many iterations.
MIXTURE = """Network(version: 1, nodes: [
    Discrete(name: "kind", states: ["a", "b"], dist: Probs([0.4, 0.6])),
    Vector(name: "v", components: ["x", "y"], dist: Table(on: ["kind"], rows: {{
        ["a"]: MultiNormal(mean: [{}, 0], covariance: [[1, 0.3], [0.3, 1]]),
        ["b"]: MultiNormal(mean: [1, {}], covariance: [[1.5, 0], [0, 0.7]]),
    }})),
])"""


class Sepset:
    def __init__(self, program: str, threads: int, folder: Path) -> None:
        self.program, self.threads, self.folder = program, threads, folder

    def sample(self, model: Path, rows: int, *options: str) -> Path:
        data = self.folder / f"{model.stem}-{rows}.csv"
        data.write_bytes(subprocess.check_output([self.program, "sample", model, "--rows", str(rows), *options]))
        return data

    def learn(self, model: Path, data: Path, iterations: int) -> tuple[int, float]:
        """The iterations taken, and the log-likelihood reached."""
        limits = ["--max-iterations", str(iterations), "--threads", str(self.threads)]
        command = [self.program, "learn", str(model), str(data), "-o", str(self.folder / "fitted.ron"), "--json"]
        fit = json.loads(subprocess.check_output(command + limits, stderr=subprocess.DEVNULL))
        return fit["iterations"], fit["log_likelihood"]

    def iteration(self, model: Path, data: Path, long: int) -> float:
        return per_iteration(lambda limit: self.learn(model, data, limit)[0], long, repeats=3)


def per_iteration(fit: Callable[[int], int], long: int, repeats: int) -> float:
    """In seconds. `fit` takes a limit on the iterations and returns how many it took."""

    def timed(limit: int) -> tuple[float, int]:
        start = time.perf_counter()
        taken = fit(limit)
        return time.perf_counter() - start, taken

    (brief, few), (lengthy, many) = (min(timed(limit) for _ in range(repeats)) for limit in (1, long))
    return (lengthy - brief) / (many - few)


def report(title: str, ours: float, tenfold: float, peer: str, theirs: float) -> None:
    print(
        f"{title:42} {1e3 * ours:7.1f} ms   {peer:12} {1e3 * theirs:8.1f} ms ({theirs / ours:5.1f}x)   "
        f"ten times the rows: {tenfold / ours:4.1f}x",
        flush=True,
    )


def mixture(sepset: Sepset) -> bool:
    """Returns whether sepset climbs at least as high as scikit-learn."""
    truth, start = sepset.folder / "truth.ron", sepset.folder / "start.ron"
    truth.write_text(MIXTURE.format(0, 0.5))
    start.write_text(MIXTURE.format(-2, 3))
    small, large = (sepset.sample(truth, rows, "--omit", "kind") for rows in (100_000, 1_000_000))
    points = np.loadtxt(small, delimiter=",", skiprows=1)

    def peer(limit: int) -> GaussianMixture:
        means = [[-2, 0], [1, 3]]
        return GaussianMixture(2, tol=0, max_iter=limit, init_params="random", means_init=means, random_state=0).fit(points)

    theirs = per_iteration(lambda limit: peer(limit).n_iter_, 31, repeats=3)
    ours, tenfold = (sepset.iteration(start, data, 31) for data in (small, large))
    report("two Gaussians in the plane, 100,000 rows", ours, tenfold, "scikit-learn", theirs)
    return bool(sepset.learn(start, small, 2000)[1] >= len(points) * peer(200).score(points) - 1e-3)


def alarm(sepset: Sepset, source: Path) -> None:
    model, marked = sepset.folder / "alarm.bif", sepset.folder / "marked.csv"
    model.write_bytes(gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes())
    small, large = (sepset.sample(model, rows, "--hide", "0.2") for rows in (10_000, 100_000))
    with small.open() as rows, marked.open("w") as out:
        csv.writer(out, lineterminator="\n").writerows([cell or "?" for cell in row] for row in csv.reader(rows))
    network = gum.loadBN(str(model))

    def peer(limit: int) -> int:
        learner = gum.BNLearner(str(marked), network, ["?"])
        learner.setNumberOfThreads(sepset.threads)
        learner.useSmoothingPrior(1e-6)
        learner.useEM(1e-12)
        learner.EMsetMaxIter(limit)
        learner.learnParameters(network)
        return int(learner.EMnbrIterations())

    theirs = per_iteration(peer, 2, repeats=1)
    ours, tenfold = (sepset.iteration(model, data, 9) for data in (small, large))
    report("alarm, 10,000 rows, 20% of cells missing", ours, tenfold, "pyAgrum", theirs)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sepset")
    parser.add_argument("alarm", type=Path)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    gum.setNumberOfThreads(args.threads)
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(args.threads):
        sepset = Sepset(args.sepset, args.threads, Path(scratch))
        print(f"one EM iteration, threads: {args.threads}")
        as_high = mixture(sepset)
        alarm(sepset, args.alarm)
    if not as_high:
        sys.exit("sepset's mixture is less likely than scikit-learn's")


if __name__ == "__main__":
    main()
