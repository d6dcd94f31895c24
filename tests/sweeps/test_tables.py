import json
import re
import shutil
import subprocess
from fractions import Fraction
from math import factorial, prod
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact import InputError
from klp_exact.sweeps import sweep
from klp_exact.sweeps.notation import Latex
from klp_exact.sweeps.records import Subject, existence_in
from klp_exact.sweeps.tables import Output

V1 = (Path(__file__).parents[1] / "data" / "sweeps-v1" / "oa.jsonl").read_bytes()
AWKWARD = 'Weiß & Erdős: 100% #1 {a_b} ^~\\input $x$ <"|"> [φ]* 中'


def saved(tmp_path, suffix, **options):
    (tmp_path / f"out{suffix}.jsonl").write_bytes(V1)
    sweep("oa", {"q": 2, "n": 2, "t": 2}, output=tmp_path / f"out{suffix}", **options)
    return (tmp_path / f"out{suffix}").read_text(encoding="utf-8")


def cells(markdown):
    return [
        [cell.strip() for cell in row[2:-2].split(" | ")] for row in markdown.split("\n\n")[0].split("\n")
    ]


def test_what_never_varies_goes_below(tmp_path):
    text = saved(tmp_path, ".md")
    head, rule, *rows = cells(text)
    assert head == ["n", r"\|X\|", "dim V", "c₃", "not computed"]
    assert [dashes.endswith(":") for dashes in rule] == [True] * 4 + [False]
    assert rows[1:] == [["3", "8", "7", "8", ""], ["1000000000000", "–", "–", "–", "past a limit"]]
    assert "q = 2; t = 2; c₁ = 4; c₂ = 1; c₄ = 4; every invariant factor is 1" in text


def test_chosen_columns_stay_in_their_order(tmp_path):
    head, _, _, row, _ = cells(saved(tmp_path, ".md", columns="c3_upper, q,threshold,C2"))
    assert (head, row) == (["c₃ upper", "q", "threshold/C", "(C2)"], ["8", "2", "≤ 8.31·10¹⁰", "holds"])


def test_an_old_journal_gives_the_sizes_that_exist(tmp_path):
    _, _, whole_space, row, _ = cells(saved(tmp_path, ".md", columns="distinct_from,repeats_from"))
    assert (whole_space, row) == (["–", "–"], [str(8 * 42**4), str(4 * 7**3)])


def test_an_old_line_proves_only_what_it_holds():
    line = json.loads(V1.splitlines()[1])
    own = line | {"source": {"name": "oa"}}
    assert existence_in(own) is None
    assert existence_in(own | {"method": "generic"}).repeats_from == 8 * 7 * 42**2 // 2
    assert existence_in(line | {"conditions": line["conditions"] | {"C2": "unknown"}}) is None
    assert existence_in(line | {"size_X": str(10**30), "sources": {"size_X": "given"}}).most_parts is None


def test_a_parameter_keeps_its_column(tmp_path):
    record = json.loads(V1.splitlines()[1]) | {"parameters": {"repeats_from": 5}}
    subject = Subject("own", ("repeats_from",), {"name": "own"})
    for name, columns in (("out.csv", None), ("out.md", "repeats_from")):
        Output(tmp_path / name, subject, columns, False).write_table([record])
    assert (tmp_path / "out.csv").read_text().startswith("family,repeats_from,status")
    assert cells((tmp_path / "out.md").read_text(encoding="utf-8"))[2] == ["5"]


def test_the_layout_may_change_between_runs(tmp_path):
    assert r"$n$ & $|X|$ & $\dim V$ & $c_3$" in saved(tmp_path, ".tex")
    assert r"\toprule" in saved(tmp_path, ".tex", columns="all", booktabs=True)
    assert saved(tmp_path, ".tex", columns="all").startswith(r"\begin{tabular}{" + "l" * 25 + "}\nfamily & q")
    text = saved(tmp_path, ".tex", columns=["n", "c1"])
    assert "rule" not in text
    (tmp_path / "out.tex").write_text(text.replace("\n", "\r\n"), newline="")
    (tmp_path / "out.tex").write_text(saved(tmp_path, ".tex").replace("$n$", "$k$"))
    with pytest.raises(InputError, match="was edited"):
        saved(tmp_path, ".tex")


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("a.tex", {"columns": "n,c9"}, "some of q, n, t, size_X.*found 'c9'"),
        ("a.tex", {"columns": ""}, "columns must be"),
        ("a.csv", {"columns": "n"}, "always has all"),
        ("a.md", {"booktabs": True}, "for a .tex table"),
    ],
)
def test_a_bad_layout_is_refused_before_any_work(tmp_path, name, options, reason):
    with pytest.raises(InputError, match=reason):
        sweep("oa", {"q": 2, "n": 2, "t": 2}, output=tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def value(formula):
    factors = (re.fullmatch(r"([\d.]+)(?:\^\{(\d+)\})?", part) for part in formula.split(r" \cdot "))
    return prod(Fraction(factor[1]) ** int(factor[2] or 1) for factor in factors)


smooth = st.builds(lambda a, b, c: 2**a * 3**b * 97**c, *[st.integers(0, 70)] * 3)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**40) | smooth | st.integers(1, 40).map(lambda k: 10**k - 1))
def test_a_printed_number_is_exact_or_says_that_it_is_not(number):
    notation = Latex()
    lower, near, upper = (notation.number(str(number), way) for way in ("down", "nearest", "up"))
    assert (
        number * Fraction(999, 1000)
        <= value(lower)
        <= number
        <= value(upper)
        <= number * Fraction(1001, 1000)
    )
    assert notation.has_rounded == ("approx" in near) == (value(lower) != number)
    assert abs(value(near.removeprefix(r"{\approx}\,")) - number) * 2000 <= number


def hard_table(path, rows, columns=None):
    """Wide numbers, long Smith forms, and names that TeX would read as commands."""
    records = []
    for n in range(rows):
        big = factorial(3 * n + 5) + 1
        records.append(
            json.loads(V1.splitlines()[1])
            | {"family": AWKWARD, "parameters": {"block_size": n, "lam": -n % 3 - 1, "c1": n % 2}}
            | {"size_X": str(big), "dim_V": str(7**n), "lattice_equality": n % 2 == 0}
            | {"smith": {str(6**k): str(k * n + 1) for k in range(n % 5 * 7 + 1)}}
            | {name: {"lower": str(big // 7), "upper": str(big)} for name in ("c3", "c4")}
        )
    subject = Subject(AWKWARD, ("block_size", "lam", "c1"), {"name": AWKWARD})
    Output(path, subject, columns, False).write_table(records)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_hard_tables_fit_the_page_with_no_package(tmp_path):
    hard_table(tmp_path / "long.tex", 50)
    hard_table(tmp_path / "one.tex", 1)
    hard_table(tmp_path / "chosen.tex", 9, "lam,family,threshold,dim_V_perp,c3_lower,smith,status,reason")
    saved(tmp_path, ".tex")
    inputs = "".join(rf"\input{{{name}}}" for name in ("long", "one", "chosen", "out"))
    (tmp_path / "page.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "page"]
    log = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120).stdout
    assert b"Overfull" not in log
