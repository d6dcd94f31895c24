"""The generic route beside PARI/GP, python-flint and sympy; then its scaling, and the start-up time.

    python benchmarks/compare.py [--cap SECONDS] [--only TEXT]

It prints the tables of docs/performance.md, and exits 1 if two answers differ. It needs the ``bench`` extra.
"""

import argparse
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
import psutil
from scipy import sparse

from klp_exact import design, ooa, permutations, subspaces
from klp_exact.linalg import Lattice

TASKS = ("smith", "c1", "hermite", "kernel")
PEERS = ("PARI", "flint", "sympy")
#: In order of size: flint and sympy are not given a family matrix after they have passed the cap on one.
FAMILIES = [
    design(12, 5, 3),
    permutations(6, 2),
    subspaces(2, 6, 3, 2),
    design(14, 6, 3),
    ooa(2, 4, 3, 4),
    design(16, 6, 3),
    ooa(2, 7, 2, 3),
    permutations(7, 3),
    ooa(2, 6, 3, 4),
]
MAX_DENSE_ENTRIES = 10**8
ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

GP_TASKS = {
    "smith": ("matsnf(A)", "vecsort([d | d <- answer, d])"),
    "c1": ("denominator(matinverseimage(mathnf(A~), (vector(m, i, 1) * A)~ / m))", "answer"),
    # PARI's form is in columns, with the pivots last.
    "hermite": ("mathnf(Mat(Vecrev(Vec(A)))~)", "[pairs(Vecrev(c)) | c <- Vecrev(Vec(answer))]"),
    "kernel": ("matkerint(A)", "[pairs(c) | c <- Vec(answer)]"),
}
GP_SCRIPT = """m = {rows};
column(entries) = my(c = vectorv(m)); foreach(entries, e, c[e[1]] = e[2]); c;
pairs(c) = [[j - 1, c[j]] | j <- [1..#c], c[j]];
A = Mat(apply(column, readvec("{matrix}")));
print("loaded"); times = [];
while(#times < 5 && vecsum(times) < 1000, gettime(); answer = {task}; times = concat(times, gettime()));
print(vecmin(times) / 1000.); write("{answer}", {shown});
"""


class Result(NamedTuple):
    """``seconds`` is None past the cap. ``megabytes`` is the peak by the end of the timed part."""

    seconds: float | None
    megabytes: int
    answer: object = None


def cases():
    random = np.random.default_rng(1)
    for family in FAMILIES:
        name, matrix = f"{family.name}({','.join(map(str, family.parameters.values()))})", family.matrix()
        yield name, matrix
        rows, columns = map(random.permutation, matrix.shape)
        yield f"{name} shuffled", matrix[rows][:, columns].sorted_indices()
    yield "dense 200 × 200", sparse.csr_array(random.integers(-99, 100, (200, 200)))


def usage(process):
    """Processor seconds and resident megabytes of a process with its children."""
    seconds = megabytes = 0
    for member in (process, *process.children(recursive=True)):
        try:
            seconds += sum(member.cpu_times()[:4])
            megabytes = max(megabytes, member.memory_info().rss >> 20)
        except psutil.Error:
            continue
    return seconds, megabytes


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return max((int(line.split()[1]) >> 10 for line in lines if line.startswith("VmHWM")), default=0)


def measure(command, answer, cap):
    answer.unlink(missing_ok=True)
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=ENVIRONMENT, bufsize=0, start_new_session=True, **options) as child:
        try:
            if child.stdout.readline().strip() != b"loaded":
                raise SystemExit(f"{command} did not start")
            process = psutil.Process(child.pid)
            start, peak = usage(process)
            while not select.select([child.stdout], [], [], 0.2)[0]:
                seconds, megabytes = usage(process)
                peak = max(peak, megabytes)
                if seconds - start > cap:
                    return Result(None, max(peak, peak_megabytes(process)))
            peak = max(peak, peak_megabytes(process))
            seconds = float(child.stdout.readline().replace(b" ", b""))
            child.communicate()
            return Result(seconds, peak, json.loads(answer.read_text()))
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)


def run(tool, task, matrix, folder, cap):
    answer, script = folder / "answer.json", folder / "task.gp"
    if tool != "PARI":
        worker = Path(__file__).with_name("tools.py")
        return measure([sys.executable, worker, tool, task, folder / "matrix.npz", answer], answer, cap)
    places = {"rows": matrix.shape[0], "matrix": folder / "matrix.gp", "answer": answer}
    script.write_text(GP_SCRIPT.format(task=GP_TASKS[task][0], shown=GP_TASKS[task][1], **places))
    return measure(["gp", "-q", "-f", "-s", "4G", "-D", "breakloop=0", script], answer, cap)


def save(matrix, folder):
    sparse.save_npz(folder / "matrix.npz", matrix, compressed=False)
    if np.prod(matrix.shape) <= MAX_DENSE_ENTRIES:
        columns = (column.tocoo() for column in matrix.T.tocsr())
        lines = (str(np.column_stack([c.coords[-1] + 1, c.data]).tolist()) for c in columns)
        (folder / "matrix.gp").write_text("\n".join(lines) + "\n")


def agree(task, first, second, width):
    def lattice(rows):
        return Lattice([[row.get(j, 0) for j in range(width)] for row in map(dict, rows)] or [[0] * width])

    return first == second or (
        task == "kernel" and len(first) == len(second) and lattice(first) == lattice(second)
    )


def cell(result, cap):
    if result is None:
        return "–"
    return f"{f'> {cap:g}' if result.seconds is None else f'{result.seconds:.3g}'} ({result.megabytes})"


def compare(cap, only):
    lines, ratios = ({task: [] for task in TASKS} for _ in range(2))
    given_up, compared = set(), 0
    with tempfile.TemporaryDirectory() as name:
        for case, matrix in (item for item in cases() if only in item[0]):
            save(matrix, folder := Path(name))
            is_family = not case.startswith("dense")
            for task in TASKS:
                results = {"ours": run("ours", task, matrix, folder, 3 * cap)}
                for peer in PEERS if np.prod(matrix.shape) <= MAX_DENSE_ENTRIES else ():
                    is_missing = (peer, task) == ("sympy", "kernel") or (
                        peer == "PARI" and not shutil.which("gp")
                    )
                    if not is_missing and not (is_family and (peer, task) in given_up):
                        results[peer] = run(peer, task, matrix, folder, cap)
                        given_up |= (
                            {(peer, task)} if results[peer].seconds is None and peer != "PARI" else set()
                        )
                answers = [result.answer for result in results.values() if result.seconds is not None]
                if not all(agree(task, answers[0], other, matrix.shape[1]) for other in answers[1:]):
                    raise SystemExit(f"the answers for {task} of {case} differ")
                compared += len(answers[1:])
                ours, pari, ratio = results["ours"], results.get("PARI"), "–"
                if pari and ours.seconds:
                    value = (cap if pari.seconds is None else pari.seconds) / ours.seconds
                    ratio = f"{'> ' * (pari.seconds is None)}{value:.3g}"
                    ratios[task] += [value] * is_family
                cells = [cell(ours, 3 * cap), *(cell(results.get(peer), cap) for peer in PEERS)]
                lines[task].append(f"| {case} | {' | '.join(cells)} | {ratio} |")
                print(task, lines[task][-1], file=sys.stderr, flush=True)
    for task in TASKS:
        print(
            f"### {task}\n\n| matrix | ours | PARI | flint | sympy | PARI / ours |\n|---|---|---|---|---|---|"
        )
        print("\n".join(lines[task]), end="\n\n")
        if ratios[task]:
            mean, least = geometric_mean(ratios[task]), min(ratios[task])
            print(f"Over the family matrices: geometric mean at least {mean:.3g}, least {least:.3g}.\n")
    print(f"All {compared} answers of peers that finished agree with ours.\n")


def time_command(words, repeats):
    """The least wall time of a ``klp`` command, and its peak memory."""
    # A process inherits its peak from its parent, so a small one stands between.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)"
    )
    command = [sys.executable, "-c", launcher, sys.executable, "-m", "klp_exact", *words.split()]
    runs = [subprocess.check_output(command, env=ENVIRONMENT).split() for _ in range(repeats)]
    seconds, megabytes = min((float(seconds), int(megabytes)) for seconds, megabytes in runs)
    print(f"| `klp {words}` | {seconds:.2f} | {megabytes} |", flush=True)


def commands():
    print("### whole commands\n\n| command | seconds | MB |\n|---|---|---|")
    time_command("--help", 5)
    time_command("analyze ooa -q 3 -n 1000 -r 12 -t 10", 5)
    for family in ("ooa -q 2 -n 6 -r 3 -t 4", "permutations -n 7 -t 3"):
        time_command(f"analyze {family} --lattice-only", 1)
        time_command(f"analyze {family} --method generic", 1)
    # The first coordinate is in no face, so dim V stays 118 while |X| grows from 10^7 to 10^9.
    for free in (10**3, 10**4, 10**5):
        time_command(f"analyze product --levels {free},10,10,10,10 --faces 2,3;4;5 --lattice-only", 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--cap", type=float, default=20, help="processor seconds for a peer; ours gets 3 times"
    )
    parser.add_argument("--only", default="", help='only matrices with this in their name, or "commands"')
    arguments = parser.parse_args()
    if arguments.only != "commands":
        compare(arguments.cap, arguments.only)
    if arguments.only in ("", "commands"):
        commands()
