"""``klp net``."""

from dataclasses import replace

import click

from klp_exact._runtime.files import check_writable
from klp_exact.arrays.nets.conversion import array_to_net, net_to_array
from klp_exact.arrays.nets.points import point_net
from klp_exact.arrays.nets.result import Net
from klp_exact.cli.options import file_argument, file_option, reading_option, subcommand
from klp_exact.cli.output import protect_input, show
from klp_exact.errors import InputError
from klp_exact.formats.arrays.reading import read_arrays
from klp_exact.formats.net_checking import net_file
from klp_exact.formats.nets.points import write_points
from klp_exact.formats.nets.reading import NET_FORMATS
from klp_exact.formats.output.arrays import write_array


@subcommand("net")
@file_argument("path", metavar="FILE")
@click.option("-m", type=int, metavar="M", help="Take the first B^M points.  [default: all; 10 for Sobol]")
@click.option("-s", type=int, metavar="S", help="Take the first S dimensions.  [default: all]")
@reading_option("--base", type=int, metavar="B", help="The base, where the file does not give it.")
@reading_option(
    "--format", type=click.Choice(NET_FORMATS), help="The format of FILE, if it cannot be detected."
)
@reading_option(
    "--exact", is_flag=True, help="Take decimal coordinates as exact numbers, and not as rounded ones."
)
@file_option("--to-array", metavar="OUT", help="Write the net's ordered orthogonal array, of depth m - t.")
@click.option(
    "--from-array",
    is_flag=True,
    help="Read FILE as an ordered array. Each row is a point, and each block holds the digits of "
    "a coordinate.",
)
@click.option("--depth", type=int, metavar="R", help="With --from-array: the number of columns in a block.")
@file_option("--to-points", metavar="OUT", help="With --from-array: write the points as fractions.")
def net_command(
    path: str,
    m: int | None,
    s: int | None,
    base: int | None,
    format: str | None,
    exact: bool,
    to_array: str | None,
    from_array: bool,
    depth: int | None,
    to_points: str | None,
) -> None:
    """Compute the exact t-value of the net in FILE, which holds generating matrices or points.

    The t-value measures how evenly the points fill the unit cube; 0 is best. FILE may be - for standard
    input.

    \b
    Examples:
      klp net new-joe-kuo-6.21201 -m 20 -s 10
      klp net points.csv --base 3 --to-array array.txt
      klp net array.txt --from-array --depth 2 --to-points points.txt
    """
    protect_input(path, to_array, to_points)
    for output in filter(None, (to_array, to_points)):
        check_writable(output)
    if from_array:
        if format or to_array:
            raise InputError("--format and --to-array are for a net's file, found them with --from-array")
        net = _from_array(path, depth, base, m, s, to_points)
    elif depth is not None or to_points is not None:
        raise InputError("--depth and --to-points need --from-array")
    else:
        net = net_file(path, m=m, s=s, base=base, format=format, exact=exact)
    if to_array is not None:
        rows, depth = net_to_array(net), net.m - net.t
        what = f"{len(rows)} rows, {net.s} blocks of depth {depth}, strength {depth}"
        write_array(to_array, rows, depth=depth, comment=f"Ordered orthogonal array: {what}")
        net = replace(net, notes=(*net.notes, f"wrote {to_array}: {what}"))
    show(net)


def _from_array(
    path: str, depth: int | None, base: int | None, m: int | None, s: int | None, output: str | None
) -> Net:
    file = read_arrays(path)
    if len(file.arrays) != 1:
        raise InputError(f"{path} must hold one array, found {len(file.arrays)}")
    (array,) = file.arrays
    depth = array.depth if depth is None else depth
    if depth is None:
        raise InputError(f"{path} marks no blocks; pass --depth, the number of columns in a block")
    points = array_to_net(array, depth=depth, base=base)
    net = point_net(points, base=base or len(array.symbols[0]), m=m, s=s)
    how = f"read {path} as an array of {array.shape[0]} rows and {len(points[0])} blocks of depth {depth}"
    notes = (how, *file.notes, *net.notes)
    if output is not None:
        write_points(output, [point[: net.s] for point in points[: net.base**net.m]])
        notes += (f"wrote {output}",)
    return replace(net, notes=notes)
