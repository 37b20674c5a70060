"""gmfield simulate."""

import math
import sys
from contextlib import suppress
from typing import Annotated

import typer

from gmfield.cli.app import DurationOption, app


@app.command("simulate")
def simulate_command(
    instrument: Annotated[str, typer.Argument(metavar="INSTRUMENT", help="g882 or nmea.")],
    port: Annotated[
        str | None, typer.Option(help="Send on this port, not on a new pseudo-terminal.")
    ] = None,
    duration: DurationOption = None,
) -> None:
    """Act as an instrument, to practise logging. Prints the port's name first."""
    from firmware_io.wire.instruments import instrument_named
    from firmware_io.wire.simulator import run_simulator, simulator_port

    chosen = instrument_named(instrument)
    with simulator_port(port, chosen.baud) as (name, send), suppress(KeyboardInterrupt):
        print(name, flush=True)
        print(f"Sending simulated {chosen.name} data on {name}. Ctrl-C stops.", file=sys.stderr)
        run_simulator(chosen, send, math.inf if duration is None else duration)
