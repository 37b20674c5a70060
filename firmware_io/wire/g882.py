"""The ASCII output of a Geometrics G-882 or G-823 counter. From its manual; untried on hardware."""

import re

_FIELD = r"[ 1]\d{5}\.\d{3}"
_RECORD = re.compile(rf"({_FIELD})((?:,\d{{4}}|,{_FIELD}|,[DHMS_][\dDHMS_]+)*)", re.ASCII)


class G882Decoder:
    def decode(self, record: str, now_ns: int) -> dict[str, float] | None:
        """The field, the signal level and a second chained sensor's field; or ValueError."""
        found = _RECORD.fullmatch(record)
        if not found:
            raise ValueError("not a G-882 reading")
        row = {"field_nt": float(found[1])}
        rest = found[2].split(",")[1:]
        if rest and rest[0].isdecimal():
            row["signal"] = float(rest[0])
        if chained := [token for token in rest if "." in token]:
            row["field2_nt"] = float(chained[0])
        return row


def encode(field_nt: float, signal: int = 1249) -> bytes:
    return f"${field_nt:10.3f},{signal:04d}\r\n".encode("ascii")
