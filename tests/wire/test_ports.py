"""Adapters are mocked: a pseudo-terminal has no USB identity."""

import os
import subprocess
import sys

import pytest

from firmware_io.wire import ports
from firmware_io.wire.ports import Port, PortFinder


@pytest.fixture
def plugged(monkeypatch):
    listed = []
    monkeypatch.setattr(ports, "list_ports", lambda: list(listed))
    return listed


def adapter(name, serial_number, socket):
    return Port(name, "", "0403:6001", serial_number, socket)


def lose(plugged, *finders):
    plugged[:] = [port for port in plugged if port.name not in [f.current for f in finders]]
    for finder in finders:
        finder.note_lost()


def test_rover_and_base_are_followed_when_their_names_swap(plugged):
    plugged += [adapter("A", "1", "1-1"), adapter("B", "2", "1-2")]
    both = rover, base = PortFinder("A"), PortFinder("B")
    lose(plugged, *both)
    plugged.append(adapter("A", "2", "1-1"))
    assert (rover.look(both), base.look(both)) == (None, ("A", True))
    plugged.append(adapter("B", "1", "1-4"))
    assert rover.look(both) == ("B", True)


@pytest.mark.parametrize("serial_number", [None, "0001"])
def test_alike_adapters_are_known_by_their_socket_and_never_guessed_between(plugged, serial_number):
    plugged += [adapter("A", serial_number, "1-1"), adapter("B", serial_number, "1-2")]
    both = rover, base = PortFinder("A"), PortFinder("B")
    lose(plugged, *both)
    plugged.append(adapter("A", serial_number, "1-3"))
    assert (rover.look(both), base.look(both)) == (None, None)
    plugged.append(adapter("C", serial_number, "1-2"))
    assert base.look(both) == ("C", True)
    base.note_found("C")
    assert rover.look(both) == ("A", False)


@pytest.mark.parametrize("serial_number", [None, "0001"])
def test_an_adapter_that_was_there_all_along_is_not_taken(plugged, serial_number):
    plugged += [adapter("A", serial_number, "1-1"), adapter("B", serial_number, "1-2")]
    rover = PortFinder("A")
    lose(plugged, rover)
    assert rover.look([rover]) is None


def test_listing(plugged, cli):
    assert "no serial ports" in cli("ports").stdout
    plugged.append(adapter("A", "77", "1-1"))
    assert cli("ports", "--json").json["ports"][0]["serial_number"] == "77"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_pseudo_terminal_that_has_become_somebodys_window_is_left_alone(plugged):
    ours, theirs = os.openpty()
    finder = PortFinder(os.ttyname(theirs))
    assert finder.look([]) == (finder.name, True)
    shell = f"import os; os.login_tty({theirs}); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", shell], pass_fds=[theirs]):
        os.read(ours, 1)
        found = finder.look([])
        os.write(ours, b"\n")
    os.close(ours)
    os.close(theirs)
    assert found is None
