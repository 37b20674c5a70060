"""Readers of gravimeter files."""

from firmware_io.files.document import Reader
from firmware_io.files.gravimeters import cg5

READERS = (Reader("cg5", cg5.detect, cg5.read),)
