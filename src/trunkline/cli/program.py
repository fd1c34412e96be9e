"""The program and its list of commands."""

import sys
from typing import Annotated

from typer import Exit, Option, Typer

import trunkline
from trunkline.cli.batch import batch_command
from trunkline.cli.flags import with_flags
from trunkline.cli.shares import shares_command
from trunkline.cli.solve import solve_command
from trunkline.cli.sweep import sweep_command
from trunkline.cli.terminal import BAD_INPUT, buffer_output, note, show, silence
from trunkline.cli.verify import verify_command

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # loading Rich would triple the time that --help takes
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"trunkline {trunkline.__version__}\n")
        raise Exit


@app.callback()
def root(
    version: Annotated[
        bool,
        Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Decide which links of a network to buy and which to rent, with a proven gap to the best.

    \b
    Example:
      trunkline solve links.csv --demands demands.csv --source hub -M 10
    """


app.command("solve")(with_flags(solve_command))
app.command("verify")(with_flags(verify_command))
app.command("shares")(with_flags(shares_command))
app.command("sweep")(with_flags(sweep_command))
app.command("batch")(with_flags(batch_command))


def run() -> int:
    """Run the command in `sys.argv`, and return its exit status."""
    buffer_output()
    try:
        app(prog_name="trunkline")
    except SystemExit as end:
        return int(end.code or 0)
    except MemoryError:
        note("error: out of memory. Free some, or solve a smaller part of the network.")
    except OSError as error:  # such as a full disk under the help, which Typer prints itself
        note(f"error: {error}.")
        for stream in filter(None, (sys.stdout, sys.stderr)):
            silence(stream)
    return BAD_INPUT
