"""The manual names every command, setting and public function, and start-up stays light."""

import subprocess
import sys
from pathlib import Path

import typer.main

import gmfield
from gmfield.cli.app import app
from gmfield.cli.main import load_commands
from gmfield.settings.registry import SETTINGS

ROOT = Path(__file__).parent.parent
MANUAL = "".join(page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])


def test_manual_is_complete():
    load_commands()
    names = [f"gmfield {command}" for command in typer.main.get_command(app).commands]
    names += [setting.key.removesuffix("*") for setting in SETTINGS]
    names += [f"gmfield.{name}" for name in gmfield.__all__ if getattr(gmfield, name)]
    assert [name for name in names if name not in MANUAL] == []


def test_commands_and_the_logger_load_no_heavy_library():
    program = (
        "import sys, gmfield.acquire.logger, gmfield.cli.main as cli; cli.load_commands(); "
        "print(*{'pandas', 'xarray', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
