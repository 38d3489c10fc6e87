"""The list of commands, and those that compute nothing."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from kernelcheck.cli import options, serving, solving, theory
from kernelcheck.cli.coq import ProofDestination
from kernelcheck.cli.options import (
    As,
    Dimension,
    Explain,
    Kernel,
    Output,
    Plots,
    PlotsAs,
    SavedColumns,
    Set,
    Sort,
    Transpose,
)
from kernelcheck.cli.output import Destination
from kernelcheck.support.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        from kernelcheck import __version__

        Destination(None, None).write(f"kernelcheck {__version__}\n")
        raise typer.Exit


@app.callback()
def kernelcheck(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Prove the conditions on an interior-point kernel function, derive its complexity, and test the
    bound with a solver. Start with: kernelcheck analyze touil
    """


def render(
    saved: Annotated[Path, typer.Argument(metavar="FILE", help="What a command wrote with --format json.")],
    explain: Explain = False,
    sort: Sort = None,
    columns: SavedColumns = None,
    transpose: Transpose = False,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
) -> None:
    """Print a saved result in any format, without recomputing."""
    destination = ProofDestination(format, output, plots, plot_format, (str(saved),))
    from kernelcheck import ComplexityTable, Grid, load_result

    result = load_result(saved)
    if isinstance(result, ComplexityTable):
        destination.send(
            result if sort is None else result.sorted(sort), columns=options.columns(columns, sort)
        )
    elif sort is not None:
        raise InputError(f"--sort is for a table, and {saved} is not one.")
    elif columns and not isinstance(result, Grid):
        raise InputError(f"--columns is for a table or a grid, and {saved} is not one.")
    else:
        destination.send(result, explain, transpose, columns or None)


def new(name: Annotated[str, typer.Argument(metavar="NAME", help="The file is NAME.yaml.")]) -> None:
    """Write a commented kernel file to start from."""
    from shlex import quote

    from kernelcheck.kernel.starter import write_starter

    path = write_starter(name)
    Destination(None, None).write(
        f"Wrote {path}. Edit it, then run: kernelcheck analyze {quote(str(path))}\n"
    )


def catalog(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Print this entry's kernel file.")
    ] = None,
    format: As = None,
    output: Output = None,
) -> None:
    """List the kernels that are shipped."""
    destination = Destination(format, output)
    from kernelcheck.kernel.catalog import catalog_names, catalog_path
    from kernelcheck.kernel.load import load_kernel

    if name is None:
        destination.send(tuple(load_kernel(catalog_path(entry)) for entry in catalog_names()))
    elif format is None:
        destination.write(catalog_path(name).read_text(encoding="utf-8"))
    else:
        destination.send(load_kernel(catalog_path(name)))


def export(
    kernel: Kernel,
    language: Annotated[
        Literal["numpy", "matlab"],
        typer.Argument(metavar="LANGUAGE", help="numpy, or matlab, which Octave runs too."),
    ],
    values: Set = None,
    n: Dimension = "100",
    output: Output = None,
) -> None:
    """Write the kernel and its derivatives as code for your own solver."""
    destination = Destination(None, output, inputs=(kernel,))
    from kernelcheck.export import export_code

    name = output.stem if output is not None and output.suffix == ".m" else None
    destination.write(export_code(kernel, language, parameters=options.settings(values), n=n, name=name))


def schema(output: Output = None) -> None:
    """Print the JSON Schema of a kernel file, for editors."""
    import json

    from kernelcheck.kernel.schema import json_schema

    Destination(None, output).write(json.dumps(json_schema(), indent=2) + "\n")


for command in (
    *(theory.check, theory.analyze, theory.verify, theory.table, solving.solve, solving.compare, theory.tune),
    *(serving.serve, render, export, new, catalog, schema),
):
    app.command()(command)
