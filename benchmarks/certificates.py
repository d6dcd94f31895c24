"""Time `klp certify` and the bare checker as a user runs them. Exits with 1 if either fails."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from klp_exact import checker

CASES = ["ooa -q 2 -n 4 -r 3 -t 4", "design -v 12 -k 5 -t 3", "ooa -q 2 -n 12 -r 4 -t 4"]


def seconds(*arguments):
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - start


def main():
    with TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for case in CASES:
            certifying = seconds("-m", "klp_exact", "certify", *case.split(), "-o", path)
            checking = seconds("-I", "-S", checker.__file__, path)
            certificate = json.loads(path.read_bytes())
            c3 = certificate["claims"].get("c3")
            proved = f"{c3['lower']} ≤ c3 ≤ {c3['upper']}" if c3 else "no claim on c3"
            print(
                f"{case} ({certificate['evidence']['kind']}): certify {certifying:.1f} s, "
                f"check {checking:.1f} s, {path.stat().st_size / 1e6:.2f} MB, {proved}",
                flush=True,
            )


if __name__ == "__main__":
    main()
