"""What programs print around a table, as a list of named rules.

A rule acts only on its program's own marks. It sets lines aside with a note, or splits them into cells, or
refuses the file. Lines keep their numbers. A declared size is checked, and a mark of omission is refused.
"""

import re
from itertools import groupby

from klp_exact._support.arguments import shown
from klp_exact._support.digits import parse_integer
from klp_exact.formats.text.decoding import check_declared
from klp_exact.formats.text.delimited import COMMENT, MACAULAY2_TYPE, PROMPT, counts, left_out
from klp_exact.formats.text.prints.frames import data_frames
from klp_exact.formats.text.prints.page import Page

_NUMBERS = r"[-+]?[0-9][0-9./]*(?:[ \t,;]+[-+]?[0-9][0-9./]*)+[ \t,;]*"

_KNITTED = re.compile(r"(?:##|#>)(?: |$)")
_PROMPT = re.compile(rf"(?:{PROMPT}|>(?= [A-Za-z\[{{]| *$)|\?(?= \w+ *[=(]| \[| [A-Za-z]\w* *$))(?: |$)")
_CONTINUATION = re.compile(r" *(?:\.{3,4}:|\.\.\.|[>+])(?: |$)")
_MAXIMA_OUTPUT = re.compile(r"\(%o[0-9]+\)")

_SAVE = "save it as CSV or plain text"
_REFUSED = (
    (r"\s*\[ reached .*max\.print", "R left out rows here; save the table with write.csv"),
    (
        r"#.*\b[0-9]+ more (?:row|variable|column)"
        r"|\W*[0-9]+ (?:variables? not shown|(?:rows?|columns?)(?: and [0-9]+ \w+)? omitted)",
        f"this says that the print is shortened; {_SAVE}",
    ),
    (
        r"[^\w#%]*(?:[0-9][^\w#%]+)*?[⋮⋯⋱\u2800-\u28ff]",
        "entries are left out of this shortened table; save it whole, as with Julia's writedlm",
    ),
    (
        r"# type: .*(?:sparse|diagonal|permutation|range)",
        "Octave did not save this matrix row by row; save full(A), or use dlmwrite",
    ),
    (
        r"\s+\([0-9]+, ?[0-9]+\)\s+(?:-> )?-?[0-9.]+\s*$|[0-9]+ x [0-9]+ sparse Matrix of class .* entries",
        "this is the print of a sparse matrix; save it as Matrix Market, or print it dense",
    ),
    (
        r"\s*(?:1\.0+e[-+][0-9]+ +\*\s*$|Common scale factor)",
        "MATLAB scaled and rounded the entries by this factor; save them with writematrix",
    ),
)

_LABELLED = re.compile(rf"\s*([^\W\d][^:=]{{0,60}}[:=])\s*({_NUMBERS})")
_TABLE_NAME = re.compile(r"Out\[[0-9]+\].*|(?:[A-Z]|ans|(?i:matrix|array|blocks)(?: [A-Z])?) *[:=]")
_BULLET = re.compile(r" *(?:[-*•] +(?=[\[{])|[*•] +(?=\w+,))")
_ROW_NUMBER = re.compile(
    r" *(?:\(|[Bb](?:lock)?[ _]?)?([0-9]+)(?:[.)][ \t]| *(?::=?|=))[ \t]*"
    r"(?=(?:[\[{][^][{}]*[\]}]|\([^()]*,[^()]*\))[ ,;.]*$|(?<=[ \t])(?:[0-9]{2,}|[-+0]{2,}) *$)"
)

_R_ITEM = re.compile(r"\[\[[0-9]+\]\]|\$\S+")
_R_VECTOR = re.compile(r"\s*\[([0-9]+)\] (.*)")
_MATLAB_PANEL = re.compile(r"\s*Columns? ([0-9]+)(?: (?:through|and|to) ([0-9]+))?:?\s*$")
_OCTAVE_SIZE = re.compile(r"# (?:rows|ndims): ([0-9]{1,9})\s*$")
_MACAULAY2_ROW = re.compile(
    r"\s*(?P<name>o+[0-9]+ = *)?(?P<degree>\{[-0-9, ]*\} *)?\|(?P<cells>[-+0-9/. ]+)\|\s*"
)

_JULIA_SIZE = re.compile(
    r"\s*(?:(?P<height>[0-9]+)[×x](?P<width>[0-9]+)|(?P<length>[0-9]+)-element) "
    r"(?:[\w.]+[{(].*|Bit(?:Matrix|Vector))(?::|(?<=\}))\s*$"
)
_JULIA_RING = re.compile(r"\b(?:Mod|[Ff][pq]\w*Elem|zzMod\w*|ZZMod\w*|GF\w*)\b")
_SIZE = re.compile(
    r"\s*(?:\w+ = )?(?:(?P<height>[0-9]{1,9})(?:×| x )(?P<width>[0-9]{1,9})(?: [A-Za-z].*:)?"
    r"|(?P<length>[0-9]{1,9})-element [A-Za-z].*:)\s*$"
)
# These declare the size of the file's one table: FLINT, Sage and GAP; Sage's modules; tibble; pandas.
_CAPTIONS = (
    r"<?(?P<height>[0-9]+) ?x ?(?P<width>[0-9]+)[ -](?:dense |sparse |integer )?matrix"
    r"(?: over | (?=mod ))(?P<ring>.+?)(?: \(use.*|[>:])?\s*$",
    r"(?:Free module|Vector space) of degree (?P<width>[0-9]+) and (?:rank|dimension) (?P<height>[0-9]+)"
    r" over (?P<ring>.+?)\s*$",
    r"# A tibble: (?P<height>[0-9,]+) [×x] (?P<width>[0-9,]+)",
    r"\[(?P<height>[0-9]+) rows x (?P<width>[0-9]+) columns\]\s*$",
)


def _knitted_output(page: Page) -> None:
    """knitr and reprex put ``##`` or ``#>`` before each line of output."""
    marks = page.find(_KNITTED)
    if 1 < len(marks) == sum(bool(line.strip()) for line in page.lines):
        page.cut(marks)
        page.notes.append(f"left out the comment mark at the start of all {len(marks)} lines")


def _prompts(page: Page) -> None:
    """Commands are set aside if they printed anything. If not, they are what the file holds."""
    lines, commands = page.lines, dict[int, int]()
    for at, prompt in page.find(_PROMPT).items():
        start, depth = prompt.end(), 0
        # A command goes on while a bracket is open. Mathematica marks a long output's lines with > too.
        while at not in commands and not (start <= 2 and _continues_output(lines, at, commands)):
            commands[at] = start
            depth += sum(map(lines[at].count, "([{")) - sum(map(lines[at].count, ")]}"))
            at += 1
            if depth <= 0 or at == len(lines) or not lines[at].strip():
                break
            mark = _CONTINUATION.match(lines[at]) or _PROMPT.match(lines[at])
            start = mark.end() if mark else 0
    if commands and all(
        at in commands or not line.strip() or COMMENT.match(line) for at, line in enumerate(lines)
    ):
        for at, start in commands.items():
            lines[at] = lines[at][start:]
        page.notes.append("read the command after the prompt, since it printed nothing")
    else:
        page.erase("a command at a prompt", sorted(commands))
    page.cut(page.find(_MAXIMA_OUTPUT))


def _continues_output(lines: list[str], at: int, commands: dict[int, int]) -> bool:
    above = next((i for i in range(at - 1, -1, -1) if lines[i].strip()), None)
    return (
        above is not None
        and above not in commands
        and lines[above].rstrip().endswith((",", "\\"))
        and lines[at][:1] == ">"
    )


def _omissions_and_other_storage(page: Page) -> None:
    for pattern, cause in _REFUSED:
        for at in page.find(pattern):
            raise page.source.error(at + 1, f"{cause}; found {shown(page.lines[at].strip())}")
    for at in page.find(r" *[0-9]+: "):
        if page.lines[at - 1].strip() == "---" and re.match(r" *[0-9]+: ", page.lines[max(at - 2, 0)]):
            raise page.source.error(at, "data.table left out rows at '---'; save the table with fwrite")


def _name_before_first_row(page: Page) -> None:
    """``Out[3]//MatrixForm= 2 4 4`` is a row after a name, but ``Levels: 3 3 3`` is a title."""
    filled = [(at, line) for at, line in enumerate(page.lines[:100]) if line.strip()]
    top = (
        next((i for i, (_, line) in enumerate(filled) if re.fullmatch(_NUMBERS, line.strip())), 0)
        if page.marked
        else 0
    )
    if not top or not (found := _LABELLED.fullmatch(filled[top - 1][1])):
        return
    at = filled[top - 1][0]
    cells, below = (re.findall(r"[^\s,;]+", row) for row in (found[2], filled[top][1]))
    if len(cells) != len(below):
        return
    is_size = cells == [str(sum(bool(line.strip()) for line in page.lines[at + 1 :])), "2"]
    if _TABLE_NAME.fullmatch(found[1]) and not is_size:
        page.lines[at] = found[2]
        page.notes.append(f"left out {shown(found[1])} before the row on line {at + 1}")
    else:
        page.notes.append(f"if line {at + 1} holds the first row, remove {shown(found[1])} from it")


def _bullets(page: Page) -> None:
    """Before a list in brackets, as in YAML, or before cells that commas part. There - may be a sign."""
    if len(items := page.find(_BULLET)) > 1:
        page.cut(items)
        page.notes.append(f"left out the bullet at the start of {len(items)} lines")


def row_numbers(page: Page) -> None:
    """``1.`` or ``1:`` before each packed row, or before each row in brackets."""
    if not any(map(_ROW_NUMBER.match, page.lines[:100])):
        return
    marks = {at: found for at, line in enumerate(page.lines) if (found := _ROW_NUMBER.match(line))}
    rows = [page.lines[at][found.end() :].strip() for at, found in marks.items()]
    are_rows = len(set(map(len, rows))) == 1 or all(row[0] in "[{(" for row in rows)
    if len(marks) > 1 and are_rows and counts([found[1] for found in marks.values()], 0, 1):
        page.cut(marks)
        page.notes.append(f"left out the number at the start of {len(marks)} lines")


def _r_list(page: Page) -> None:
    """A list of vectors, each under ``[[1]]`` or ``$name``, has a row for each."""
    lines = page.lines
    items = [at for at in page.find(_R_ITEM) if at + 1 < len(lines) and _R_VECTOR.match(lines[at + 1])]
    for item in items:
        cells: list[str] = []
        for at in page.run_from(item + 1):
            if not (found := _R_VECTOR.match(lines[at])) or found[1] != str(len(cells) + 1):
                raise page.source.error(at + 1, f"expected R's [{len(cells) + 1}], found {shown(lines[at])}")
            cells += page.words(at)[1:]
            lines[at] = lines[at] * (at == item + 1)
        page.cells[item + 1] = cells
    page.erase("R's labels of a list's items", items)


def _maxima_box(page: Page) -> None:
    """The sides of the box around a matrix are its rows' brackets."""
    if len(ends := page.find(r"\s*(?:┌ +┐|└ +┘)\s*$")) == 2:
        page.erase("the corners of a box", list(ends))
        for at, row in page.find(r"\s*│([^│]*)│\s*$").items():
            page.lines[at] = f"[{row[1]}]"


def _matlab_panels(page: Page) -> None:
    titles, first = page.find(_MATLAB_PANEL), list[int]()
    if [found[1] for found in titles.values()][:1] != ["1"]:
        return
    page.erase("the range of columns", list(titles))
    for at, found in titles.items():
        if found[1] == "1" or not first:
            first = page.run_from(at)
        else:
            page.join(first, page.run_from(at))
        if (last := found[2] or found[1]) != str(width := len(page.words(first[0])) if first else 0):
            raise page.source.error(at + 1, f"this line declares {shown(last)} columns so far, found {width}")


def _octave_save(page: Page) -> None:
    """Octave saves floats row by row, but integers and truth values one to a line, column after column."""
    lines = page.lines
    for at, found in page.find(_OCTAVE_SIZE).items():
        rows = page.run_from(at)
        if "rows" in found[0]:
            if width := re.fullmatch(r"# columns: ([0-9]{1,9})\s*", "".join(lines[at + 1 : at + 2])):
                shape = len(rows), len(page.words(rows[0])) if rows else 0
                check_declared(page.source, at + 1, (int(found[1]), int(width[1])), shape)
            continue
        size = re.fullmatch(r"\s*([0-9]{1,9}) ([0-9]{1,9})\s*", lines[rows[0]]) if rows else None
        if not size:
            raise page.source.error(at + 1, "Octave's array must have two dimensions; save one with dlmwrite")
        height, entries = int(size[1]), [cell for row in rows[1:] for cell in page.words(row)]
        if not 0 < height * int(size[2]) == len(entries) == len(rows) - 1:
            raise page.source.error(
                rows[0] + 1, f"this line declares {size[1]} × {size[2]}, found {len(entries)} entries"
            )
        page.erase("the size; Octave lists the entries column after column", rows[:1])
        page.cells |= {row: entries[i::height] for i, row in enumerate(rows[1 : height + 1])}
        for row in rows[height + 1 :]:
            lines[row] = ""
        page.header = page.row_labels = False


def _macaulay2(page: Page) -> None:
    """Rows between two bars, after ``o1 =`` and above the type, whose exponents have a line to themselves."""
    lines, types = page.lines, page.find(rf"\s*{MACAULAY2_TYPE.pattern}$")
    exponents = {
        at - 1: lines[at - 1].split()
        for at in types
        if at and "<-" in lines[at] and re.fullmatch(r"[0-9 ]+", lines[at - 1])
    }
    page.rings += [(at + 1, kind["ring"]) for at, kind in types.items() if kind["ring"]]
    if types:
        page.erase(f"Macaulay2's type {shown(lines[min(types)])}", sorted([*types, *exponents]))
    starts = page.find(r"\s*o+[0-9]+ = (?=[|{])")
    page.cut(starts)
    for start in starts:
        rules = [at for at in page.run_from(start) if re.fullmatch(r"\s*-{5,}\s*", lines[at])]
        if rules and "|" in lines[start]:
            raise page.source.error(rules[0] + 1, "Macaulay2 wrapped this matrix; print it with toString")
        page.erase("Macaulay2's mark of a wrapped line", rules)
    rows = _macaulay2_rows(page, is_named=bool(starts))
    runs = [[at for _, at in run] for _, run in groupby(enumerate(rows), lambda row: row[1] - row[0])]
    for at, size in reversed(exponents.items()):
        while runs and runs[-1][0] > at:
            runs.pop()
        if runs and len(size) == 2:
            height, width = (parse_integer(number) or 0 for number in size)
            check_declared(
                page.source, at + 1, (height, width), (len(runs[-1]), len(page.cells[runs[-1][0]]))
            )


def _macaulay2_rows(page: Page, *, is_named: bool) -> list[int]:
    """Split the rows, if every line with a bar is one, and say where they are."""
    barred = [at for at in page.marked if "|" in page.lines[at]]
    rows = {at: row for at in barred if (row := _MACAULAY2_ROW.fullmatch(page.lines[at]))}
    if not barred or len(rows) < len(barred):
        return []
    # One entry between bars is a table's cell, and so is a row of signs.
    if not is_named and not all(re.match(r" *[-+]?[0-9.]\S* +\S", row["cells"]) for row in rows.values()):
        return []
    page.system = "macaulay2"
    page.erase("comment", list(page.find(r"\s*-- ")))
    page.notes += left_out("the degrees in braces", [at + 1 for at in barred if rows[at]["degree"]])
    for at, row in rows.items():
        page.cells[at] = ["0" if cell == "." else cell for cell in row["cells"].split()]
    return barred


def _size_above_rows(page: Page) -> None:
    """Julia's ``3×3 Matrix{Int64}:`` and its like, which must tell the truth."""
    lines, julia = page.lines, page.find(_JULIA_SIZE)
    for at, size in (page.find(_SIZE) | julia).items():
        if ring := _JULIA_RING.search(lines[at]):
            page.rings.append((at + 1, ring[0]))
        rows = page.run_from(at + 1)
        for row in rows:
            if re.search("[⋮…⋱]", lines[row]):
                raise page.source.error(
                    row + 1, "Julia left out entries of this shortened table; save it with writedlm"
                )
        found = len(rows), len(re.findall(r"[^\s,;|\[\]]+", lines[rows[0]])) if rows else 0
        height = parse_integer(size["height"] or size["length"]) or 0
        width = parse_integer(size["width"] or str(found[1] or 1)) or 0
        if at in julia and not rows and 0 in (height, width):
            page.sizes.append((at + 1, found := (height, width)))
        if at in julia or lines[at].rstrip().endswith(":"):
            check_declared(page.source, at + 1, (height, width), found)
        if (height, width) == found:
            page.erase(f"the size {shown(lines[at].strip())}", [at])
        if at in julia and not any("[" in lines[row] or "(" in lines[row] for row in rows):
            page.system = "julia"
            page.cells |= {row: ["0" if c in ("⋅", "·") else c for c in page.words(row)] for row in rows}


def _captions(page: Page) -> None:
    for pattern in _CAPTIONS:
        for at, found in page.find(pattern).items():
            height, width = (parse_integer(found[side].replace(",", "")) or 0 for side in ("height", "width"))
            page.sizes.append((at + 1, (height, width)))
            if ring := found.groupdict().get("ring"):
                page.rings.append((at + 1, ring))
            if "columns]" in found[0] and " ... " in page.source.content:
                raise page.source.error(at + 1, "pandas shortened this table with '...'; save it with to_csv")
            if "tibble" in found[0]:
                page.system = "tibble"
            if found[0].startswith("<") and ">" not in found[0]:  # GAP closes it after the rows
                for end in page.find(r"\s*\]>\s*$"):
                    page.lines[end] = "]"
            page.erase(f"the sizes {shown(page.lines[at].strip())}", [at])


_RULES = (
    _knitted_output,
    _prompts,
    _omissions_and_other_storage,
    _name_before_first_row,
    _bullets,
    _captions,
    _r_list,
    data_frames,
    _maxima_box,
    _matlab_panels,
    _octave_save,
    _macaulay2,
    _size_above_rows,
)


def take_off_decoration(page: Page) -> None:
    for rule in _RULES:
        rule(page)
