"""The tables that a survey can export. Apart from them, so that commands load quickly."""

from typing import Literal

TableName = Literal[
    "readings",
    "stations",
    "crossovers",
    "lines",
    "gravity_readings",
    "occupations",
    "underway",
    "remeasure",
    "plan",
]
