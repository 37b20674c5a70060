"""gmfield simulate."""

import math
import sys
from contextlib import suppress
from typing import Annotated

import typer

from gmfield.cli.app import DurationOption, app
from gmfield.cli.commands.log import SetOption
from gmfield.cli.read_options import assignments

RateOption = Annotated[
    float | None,
    typer.Option(metavar="HZ", min=0.001, max=100_000, help="Records a second. Default: typical."),
]


@app.command("simulate")
def simulate_command(
    instrument: Annotated[
        str, typer.Argument(metavar="INSTRUMENT", help="Such as g882, gsm19, nmea or g882+nmea.")
    ],
    port: Annotated[
        str | None, typer.Option(help="Send on this port, not on a new pseudo-terminal.")
    ] = None,
    rate: RateOption = None,
    settings: SetOption = None,
    duration: DurationOption = None,
) -> None:
    """Act as an instrument, to practise logging. Prints the port's name first."""
    from firmware_io.wire.instruments import instrument_named
    from firmware_io.wire.simulator import run_simulator, simulator_port
    from gmfield.acquire.requests import formats_in, log_settings

    formats = formats_in(log_settings(None, assignments("--set", settings)))
    chosen = instrument_named(instrument, formats)
    with simulator_port(port, chosen.baud) as (name, send), suppress(KeyboardInterrupt):
        print(name, flush=True)
        print(f"Sending simulated {instrument} data on {name}. Ctrl-C stops.", file=sys.stderr)
        run_simulator(chosen, send, math.inf if duration is None else duration, rate)
