"""The entry point: loads the commands, and turns bad input into a message and exit status 2."""

import io
import pkgutil
import sys
from importlib import import_module

from gmfield.cli import commands
from gmfield.cli.app import app
from gmfield.cli.output import print_json
from gmfield.errors import InputError

BAD_INPUT = 2


def load_commands() -> None:
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        # A legacy console must not turn a Cyrillic station name into a crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    load_commands()
    try:
        app(arguments, prog_name="gmfield")
    except (InputError, OSError) as error:
        message = _describe(error)
        print(f"error: {message}", file=sys.stderr)
        if "--json" in arguments:
            print_json({"error": message})
        raise SystemExit(BAD_INPUT) from None


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path, its permissions and the disk."
    return str(error)
