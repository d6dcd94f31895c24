import gzip
import json
import re

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import qmc

from klp_exact.arrays.nets.conversion import net_to_array
from klp_exact.arrays.nets.points import point_net
from klp_exact.cli.commands.net import net_command
from klp_exact.errors import InputError
from klp_exact.formats.net_checking import net_file
from klp_exact.formats.nets.reading import read_net

SOBOL = [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 1], [0, 1, 0], [0, 0, 1]]]
MATRICES = {
    "k.txt": "# dnet\n2 # base\n2\n3\n3\n4 2 1\n4 6 5\n",
    "power.txt": "2\n2\n8\n3\n4 2 1\n4 6 5\n",
    "net.col": "1 2 4\n1 3 5\n",
    "jk.txt": "d s a m_i\n2 1 0 1\n",
    "jk0.txt": "d\ts\ta\tm_i\n0 0 0\n2 1 0 1\n",
    "labels.txt": "C1\n1 0 0\n0 1 0\n0 0 1\nC2\n1 1 1\n0 1 0\n0 0 1\n",
    "packed.txt": "100\n010\n001\n\n111\n010\n001\n",
}


def saved(folder, name, content):
    (folder / name).write_text(content)
    return folder / name


@pytest.mark.parametrize("name", MATRICES)
def test_each_format_gives_the_same_matrices(tmp_path, name):
    file = read_net(saved(tmp_path, name, MATRICES[name]))
    assert (file.base, file.matrices[:, :3, :3].tolist()) == (2, SOBOL)


@pytest.mark.parametrize(
    "content",
    [
        "0 0\n1/4 1/2\n1/2 1/4\n3/4 3/4\n",
        "x,y\n0,0\n0.25,0.5\n0.5,0.25\n0.75,0.75\n",
        ",0,1\n0,0.0,0.0\n1,0.25,0.5\n2,0.5,0.25\n3,0.75,0.75\n",
        "0;0\n0,25;0,5\n0,5;0,25\n0,75;0,75\n",
        "0 0\n0,25 0,5\n0,5 0,25\n0,75 0,75\n",
        "[[0, 0],\n [0.25, 0.5],\n [0.5, 0.25],\n [0.75, 0.75]]\n",
    ],
)
def test_point_files(tmp_path, content):
    net = net_file(saved(tmp_path, "points.csv", content))
    assert net_to_array(net).tolist() == [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1]]


def test_npy_is_told_by_content_and_read_whole(tmp_path):
    np.save(path := tmp_path / "a.npy", SOBOL)
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert np.array_equal(read_net(tmp_path / "a.gz").matrices, SOBOL)
    path.write_bytes(2 * path.read_bytes())  # saved twice to one open file
    with pytest.raises(InputError, match="damaged"):
        read_net(path)


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", SOBOL)
    np.save(path := tmp_path / "b.npy", qmc.Sobol(3, seed=0).random_base2(5))
    assert (net_file(tmp_path / "a.npy").t, net_file(path).t) == (0, 1)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_net(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "# dnet\n2\n2\n", "line 3: the file ends"),
        ("a", "2\n2\n3\n3\n4 2 1\n", "line 5: the header promises 2"),
        ("a", "2\n2\n3\n3\n4 2 1\n4 6", "line 6"),
        ("a", "2\n1\n3\n3\n8 2 1\n", "line 5: a column must be below"),
        ("a.col", "1 2 4\n1 3", "line 2"),
        ("a", "1 2 4\n1 3 5\n", "--format"),
        ("a", "d s a m_i\n2 1 0 1\n3 2 1 1\n", "line 3"),
        ("a", "d s a m_i\n2 1 0 1\n4 3 1 1 3 1\n", "line 3: the dimensions"),
        ("a", "d s a m_i\n1 1 3 1\n", "line 2.*another base"),
        ("a", "1 0\n0 1\n\n1 1\n", "line 4"),
        ("a", "0 0\n0.5\n", "line 2"),
        ("a", "x,y\nmissing,0\n0.5,0.5\n", "line 2"),
        ("a", "0 0\n0.5 1.5\n", "line 2"),
    ],
)
def test_damaged_files(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read_net(saved(tmp_path, name, content))


def test_command_converts_both_ways(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(net_command, [*map(str, arguments), "--json"], catch_exceptions=False)
        return [json.loads(result.stdout)[key] for key in ("t", "m", "s", "base")]

    source = saved(tmp_path, "jk", "d s a m_i\n2 1 0 1\n3 2 1 1 3\n")
    assert run(source, "-m", 4, "--to-array", tmp_path / "a.txt") == [1, 4, 3, 2]
    assert run(tmp_path / "a.txt", "--from-array", "--depth", 3, "--to-points", tmp_path / "p") == [
        1,
        4,
        3,
        2,
    ]
    assert run(tmp_path / "p") == [1, 4, 3, 2]


def test_corpus(corpus):
    checked = 0
    for line in (corpus / "MANIFEST.tsv").read_text(encoding="utf-8").splitlines():
        name, *_, measured = line.split("\t")
        for s, values in re.findall(r"(?:first (\d+) dims )?t for m=1\.\.\d+: ([\d,]+)", measured):
            for m, t in enumerate(values.split(","), 1):
                assert net_file(corpus / name, m=m, s=int(s) if s else None).t == int(t)
                checked += 1
    assert checked >= 89
    for base in (None, 2, 3):
        with pytest.raises(InputError, match="another base"):
            read_net(corpus / "nets/base3/initIrreducibleGF3.dat", base=base)
    twins = ("nets/dnet/mps.nx_b2_m30_s4_Cs.txt", "nets/col/nx_b2_m30_s4_Cs.col")
    assert np.array_equal(*(read_net(corpus / name).matrices for name in twins))
    by_rank = net_file(corpus / "nets/sobol/new-joe-kuo-6.first40", m=11, s=10)
    by_count = point_net(qmc.Sobol(10, scramble=False).random_base2(11))
    assert sorted(net_to_array(by_rank).tolist()) == sorted(net_to_array(by_count).tolist())


def test_julia_fractions_are_coordinates(tmp_path):
    content = "2×2 Matrix{Rational{Int64}}:\n 0//1  1//2\n 1//2  0//1\n"
    assert read_net(saved(tmp_path, "a.txt", content)).points.tolist() == [["0/1", "1/2"], ["1/2", "0/1"]]
