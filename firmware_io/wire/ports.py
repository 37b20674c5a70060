"""The computer's serial ports, and knowing an adapter again under another name."""

import glob
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from serial.tools import list_ports as system

from firmware_io.errors import InputError


@dataclass(frozen=True)
class Port:
    name: str
    description: str = ""
    # Of a USB adapter: vendor and product, serial number, and the socket it is in.
    model: str | None = None
    serial_number: str | None = None
    location: str | None = None


def list_ports() -> list[Port]:
    """Opens none of them."""
    return [
        Port(
            found.device,
            "" if found.description == "n/a" else found.description,
            None if found.vid is None else f"{found.vid:04x}:{found.pid:04x}",
            found.serial_number,
            found.location,
        )
        for found in sorted(system.comports())
    ]


class PortFinder:
    """Where one instrument's port is now. The name may be a pattern, such as /dev/ttyUSB*."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_lost = False
        matches = self._matches()
        if len(matches) != 1:
            raise InputError(
                f"Port {name}: it must match one port, and matches {', '.join(matches) or 'none'}."
            )
        self.current = matches[0]
        self._listed = list_ports()
        # Windows ignores case, and would open the port to resolve its name.
        real = self.current.upper() if sys.platform == "win32" else os.path.realpath(self.current)
        own = [port for port in self._listed if port.name in (self.current, real) and port.model]
        self._adapter = own[0] if own else None

    def _matches(self) -> list[str]:
        is_pattern = "*" in self.name or "?" in self.name
        return sorted(glob.glob(self.name)) if is_pattern else [self.name]  # noqa: PTH207

    def note_lost(self) -> None:
        self.is_lost, self._listed = True, list_ports() if self._adapter else []

    def look(self, others: Sequence["PortFinder"]) -> tuple[str, bool] | None:
        """A name to try, and whether it is surely the same device.

        Never a toss-up: a rover logged as the base would be worse than a gap.
        """
        if self._adapter is None:
            taken = {other.current for other in others if other is not self}
            free = [name for name in self._matches() if name not in taken and not _is_shell(name)]
            if self.current in free:
                return self.current, True
            return (free[0], False) if len(free) == 1 else None
        own, listed = self._adapter, list_ports()
        # A port that has gone since may come back as ours.
        self._listed = [port for port in self._listed if port in listed and port != own]
        alike = [port for port in listed if _same_make(port, own)]
        for port in alike:
            if port.location == own.location:
                return port.name, True
        twins = [o for o in others if o is not self and _same_make(o._adapter, own)]
        held = {twin.current for twin in twins if not twin.is_lost}
        new = [port for port in alike if port not in self._listed and port.name not in held]
        if len(new) == 1 and not any(twin.is_lost for twin in twins):
            return new[0].name, bool(own.serial_number) and len(alike) == 1
        return None

    def note_found(self, name: str) -> None:
        self.current, self.is_lost = name, False
        if self._adapter:
            self._adapter = next((p for p in list_ports() if p.name == name), self._adapter)


def _same_make(port: Port | None, own: Port) -> bool:
    """Cheap adapters have no serial number, or all the same one."""
    return port is not None and (port.model, port.serial_number) == (own.model, own.serial_number)


def _is_shell(name: str) -> bool:
    """A simulator's pseudo-terminal is soon handed to the next window that is opened."""
    with suppress(OSError):
        if sys.platform == "linux" and os.path.realpath(name).startswith("/dev/pts/"):
            device = Path(name).stat().st_rdev
            return any(_terminal_of(stat) == device for stat in Path("/proc").glob("[0-9]*/stat"))
    return False


def _terminal_of(stat: Path) -> int | None:
    with suppress(OSError, IndexError):
        return int(stat.read_bytes().rpartition(b")")[2].split()[4])
    return None
