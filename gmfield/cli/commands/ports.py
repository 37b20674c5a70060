"""gmfield ports."""

from typing import Annotated

import typer

from gmfield.cli.app import JsonOption, app
from gmfield.cli.output import print_json, print_table


@app.command("ports")
def ports_command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[PORT]...", help="Listen to only these.")
    ] = None,
    guess: Annotated[
        bool, typer.Option("--guess", help="Listen for the baud rate and instrument.")
    ] = False,
    listen: Annotated[
        float, typer.Option(metavar="S", min=0.1, max=600, help="How long, at each baud rate.")
    ] = 3.0,
    as_json: JsonOption = False,
) -> None:
    """List the serial ports, and guess what is on them. Nothing is written to a port."""
    from concurrent.futures import ThreadPoolExecutor

    from firmware_io.wire.guessing import guess_port
    from firmware_io.wire.ports import Port, list_ports

    listed = {port.name: port for port in list_ports()}
    ports = [listed.get(name, Port(name)) for name in dict.fromkeys(names or listed)]
    rows = [vars(port).copy() for port in ports]
    listening = guess or bool(names)
    if listening and ports:
        with ThreadPoolExecutor(len(ports)) as pool:
            guesses = pool.map(lambda port: guess_port(port.name, listen), ports)
            for row, found in zip(rows, guesses, strict=True):
                row |= {
                    "baud": found.baud,
                    "instruments": found.instruments,
                    "problem": found.problem,
                }
    if as_json:
        print_json({"ports": rows})
    elif not rows:
        print("There are no serial ports. Plug in the adapter; it may need its driver.")
    elif listening:
        cells = [
            (
                r["name"],
                r["baud"] or "",
                " or ".join(r["instruments"]),
                r["problem"] or r["description"],
            )
            for r in rows
        ]
        print_table(["port", "baud", "instrument", ""], cells)
    else:
        cells = [(p.name, p.description, p.model or "", p.serial_number or "") for p in ports]
        print_table(["port", "description", "USB id", "serial number"], cells)
