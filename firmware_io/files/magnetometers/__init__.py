"""Readers of magnetometer files."""

from firmware_io.files.document import Reader
from firmware_io.files.magnetometers import gsm19

READERS = (Reader("gem-gsm19", gsm19.detect, gsm19.read),)
