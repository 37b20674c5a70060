"""Readers of gravimeter files."""

from firmware_io.files.document import Reader
from firmware_io.files.gravimeters import burris, cg3, cg5, cg5_binary, cg6, cg6_lynx, lacoste

READERS = (
    Reader("cg5_binary", cg5_binary.detect, cg5_binary.read, binary=True),
    Reader("cg5", cg5.detect, cg5.read),
    Reader("cg6_lynx", cg6_lynx.detect, cg6_lynx.read),
    Reader("cg6", cg6.detect, cg6.read),
    Reader("cg3", cg3.detect, cg3.read),
    Reader("burris", burris.detect, burris.read),
    Reader("burris_android", burris.detect_android, burris.read_android, tested=False),
    Reader("lacoste", lacoste.detect, lacoste.read),
)
