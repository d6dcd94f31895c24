import os
import subprocess
import sys

import pytest
from support import klp

MATRIX = "1 0\n1 1\n1 2\n"
POINTS = "0 0\n1/4 1/2\n1/2 1/4\n3/4 3/4\n"
ARRAY = "0 0 | 0 0\n0 1 | 1 0\n1 0 | 0 1\n1 1 | 1 1\n"
COMMAND = [sys.executable, "-m", "klp_exact"]


@pytest.mark.parametrize("through_link", [False, True])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (MATRIX, "certify matrix IN -o OUT"),
        (MATRIX, "export matrix IN --to gp -o OUT"),
        (MATRIX, "sweep matrix IN -o OUT"),
        (POINTS, "net IN --base 2 --to-array OUT"),
        (ARRAY, "net IN --from-array --to-points OUT"),
    ],
)
def test_the_input_is_never_overwritten(tmp_path, content, words, through_link):
    source, link = tmp_path / "a.csv", tmp_path / "b.csv"
    source.write_text(content)
    link.symlink_to(source)
    names = {"IN": source, "OUT": link if through_link else source}
    outcome = klp(*(names.get(word, word) for word in words.split()))
    assert outcome.status == 2 and "it is the input" in outcome.stderr
    assert source.read_text() == content


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("analyze oa -q 2 -n 3 -t 2", 0),
        ("claim oa c1==3 -q 2 -n 3 -t 2 --method structured", 1),
        ("--help", 0),
    ],
)
def test_a_closed_pipe_is_quiet_and_keeps_the_verdict(words, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *words.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_one_message():
    with open("/dev/full", "w") as full:
        words = "analyze oa -q 2 -n 3 -t 2"
        done = subprocess.run([*COMMAND, *words.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "klp: cannot write to standard output: No space left on device\n"


def test_a_cap_after_the_command_is_told_where_to_go():
    outcome = klp("analyze", "oa", "--timeout", 5)
    assert outcome.status == 2 and "--timeout goes before the command" in outcome.stderr
