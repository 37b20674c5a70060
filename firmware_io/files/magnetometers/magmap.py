"""MagMap exports: a table whose sensors are TOP_RDG and BOTTOM_RDG."""

import re

from firmware_io.files.document import Document


def detect(document: Document) -> bool:
    return any(re.search(r"\bTOP_RDG\b", line) for line in document.lines[:20])
