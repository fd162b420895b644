"""Table sizes, loading times and peak memory beside pyAgrum's, on BIF networks.

usage: networks.py SEPSET NETWORK.bif[.gz]...      (needs: pip install pyagrum)

Run it from the project's folder. Both times are taken inside the process, as the best of seven:
sepset's covers loading and triangulating (benches/loading.rs), and pyAgrum's `loadBN` alone.
"""

import gzip
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pyagrum

REPEATS = 7


def best_milliseconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * min(times)


def run(*command: str | Path) -> bytes:
    return subprocess.run(command, capture_output=True, check=True).stdout


def peak_mebibytes(sepset: str, path: Path) -> float:
    """Of a query for every marginal without findings, which is the largest."""
    with subprocess.Popen([sepset, "batch", path, "-", "--threads", "1"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as batch:
        assert batch.stdin and batch.stdout
        first = json.loads(run(sepset, "check", path, "--json"))["cliques"][0]["variables"][0]
        print(f"{first}\n" + "NA\n" * 64, file=batch.stdin, flush=True)
        batch.stdout.readline()
        batch.stdout.readline()
        status = Path(f"/proc/{batch.pid}/status").read_text()
        batch.kill()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def peer(path: Path) -> tuple[str, str]:
    try:
        network = pyagrum.loadBN(str(path))
    except pyagrum.GumException:
        return "cannot read it", ""
    tree = pyagrum.JunctionTreeGenerator().junctionTree(network)
    entries = sum(math.prod(network.variable(v).domainSize() for v in tree.clique(c)) for c in tree.nodes())
    return f"{entries:,}", f"{best_milliseconds(lambda: pyagrum.loadBN(str(path))):.2f}"


def row(sepset: str, path: Path) -> str:
    entries = json.loads(run(sepset, "check", path, "--json"))["table_entries"]
    ours = float(run("cargo", "bench", "-q", "--features", "bench-internals", "--bench", "loading", "--", path))
    peer_entries, peer_time = peer(path)
    return f"| {path.stem} | {entries:,} | {peer_entries} | {ours:.2f} | {peer_time} | {peak_mebibytes(sepset, path):.0f} |"


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sepset, *sources = sys.argv[1:]
    print("| Network | Entries | pyAgrum's | Load and compile, ms | pyAgrum's load, ms | Peak, MiB |")
    print("|---" + "|--:" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for source in map(Path, sources):
            path, packed = Path(folder, source.name.removesuffix(".gz")), source.read_bytes()
            path.write_bytes(gzip.decompress(packed) if source.suffix == ".gz" else packed)
            print(row(sepset, path), flush=True)


if __name__ == "__main__":
    main()
