"""One crew's survey into another's, with nothing twice and no edit reaching the other's data."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from gmfield.store.connection import Connection
from gmfield.store.sqlite import Database

Row = dict[str, Any]
_LINE_EVENTS = "kind IN ('line_start', 'line_end')"


@dataclass
class Merged:
    sources: int = 0
    edits: int = 0
    warnings: list[str] = field(default_factory=list)


def merge(into: Connection, other: Connection, other_crs: str | None) -> Merged:
    """`other_crs` is given to the other's eastings that name no CRS of their own."""
    merged = Merged()
    with into.writing() as ours, other.reading() as theirs:
        before = [row["id"] for row in ours.query("SELECT id FROM sources")]
        ids = {
            source["id"]: _merge_source(ours, theirs, source, other_crs, merged)
            for source in list(theirs.query("SELECT * FROM sources ORDER BY id"))
        }
        if merged.sources:
            _confine(ours, before)
        _merge_edits(ours, theirs, ids, merged)
        _merge_events(ours, theirs, ids)
        _merge_keyed(ours, theirs, ids, merged)
    return merged


def _insert(db: Database, table: str, row: Row) -> int:
    row = {name: value for name, value in row.items() if name != "id"}
    query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
    return db.execute(query, list(row.values())).lastrowid or 0


def _size(db: Database, source_id: int) -> tuple[int, int, int]:
    """In bytes, pieces and decoded rows."""
    raw = "SELECT total(length(data)), count(*) FROM raw WHERE source_id = ?"
    rows = "SELECT total(row_count) FROM series WHERE source_id = ?"
    size, pieces = db.execute(raw, [source_id]).fetchone()
    return int(size), pieces, int(db.execute(rows, [source_id]).fetchone()[0])


def _beginning(db: Database, source_id: int, size: int) -> bytes:
    """A digest of its first bytes."""
    digest = hashlib.sha256()
    for (data,) in db.execute("SELECT data FROM raw WHERE source_id = ? ORDER BY id", [source_id]):
        digest.update(data[: max(size, 0)])
        size -= len(data)
    return digest.digest()


def _counterpart(ours: Database, theirs: Database, source: Row, merged: Merged) -> Row | None:
    """Our source of the same content; or that began with it, if one is the start of the other."""
    if same := list(ours.query("SELECT * FROM sources WHERE sha256 = :sha256", source)):
        return same[0]
    query = "SELECT * FROM sources WHERE (name, added_ns) = (:name, :added_ns)"
    for known in (alike := list(ours.query(query, source))):
        size = min(_size(ours, known["id"])[0], _size(theirs, source["id"])[0])
        if _beginning(ours, known["id"], size) == _beginning(theirs, source["id"], size):
            return known
    if alike:
        merged.warnings.append(
            f"{source['name']} went on differently in each survey. Both are kept, and the "
            "readings they share count once, with our edits."
        )
    return None


def _merge_source(
    ours: Database, theirs: Database, source: Row, crs: str | None, merged: Merged
) -> int:
    known = _counterpart(ours, theirs, source, merged)
    held = _size(ours, known["id"]) if known else (0, 0, 0)
    is_same_file = known and source["sha256"] and known["sha256"] == source["sha256"]
    if known and (is_same_file or held >= _size(theirs, source["id"])):
        if known["options"] != source["options"]:
            merged.warnings.append(f"{source['name']} was read with other options; ours were kept.")
        return known["id"]
    # A copy taken while logging or following a file holds only its start.
    source_id = known["id"] if known else _insert(ours, "sources", source)
    change = "sha256 = :sha256, options = :options, notes = :notes"
    ours.execute(f"UPDATE sources SET {change} WHERE id = :id", source | {"id": source_id})
    merged.sources += 1
    ours.execute("DELETE FROM raw WHERE source_id = ?", [source_id])
    for piece in theirs.query("SELECT * FROM raw WHERE source_id = ? ORDER BY id", [source["id"]]):
        _insert(ours, "raw", piece | {"source_id": source_id})
    ours.execute("DELETE FROM series WHERE source_id = ?", [source_id])
    for series in list(theirs.query("SELECT * FROM series WHERE source_id = ?", [source["id"]])):
        meta = json.dumps(({"crs": crs} if crs else {}) | json.loads(series["meta"]))
        series_id = _insert(ours, "series", series | {"source_id": source_id, "meta": meta})
        for table in ("chunks", "records"):
            query = f"SELECT * FROM {table} WHERE series_id = ? ORDER BY id"
            for row in theirs.query(query, [series["id"]]):
                _insert(ours, table, row | {"series_id": series_id})
    return source_id


def _confine(db: Database, source_ids: list[int]) -> None:
    """Two crews may each have a line 3, so what was said of one must not reach the other's."""
    listed = [json.dumps(source_ids)]
    for table, column, rows in (("edits", "selection", "1"), ("events", "detail", _LINE_EVENTS)):
        change = f"{column} = json_insert({column}, '$.among_sources', json(?))"
        db.execute(f"UPDATE {table} SET {change} WHERE {rows}", listed)


def _renumbered(conditions: Row, ids: dict[int, int]) -> str:
    own = {"source_id": ids[conditions["source_id"]]} if "source_id" in conditions else {}
    among = sorted(ids[number] for number in conditions.get("among_sources", ids))
    return json.dumps(conditions | own | {"among_sources": among})


def _widen(db: Database, table: str, column: str, known: Row, incoming: str) -> None:
    """What both copies hold applies to the sources of both."""
    conditions = json.loads(known[column])
    if "among_sources" in conditions:
        both = {*conditions["among_sources"], *json.loads(incoming)["among_sources"]}
        text = json.dumps(conditions | {"among_sources": sorted(both)})
        db.execute(f"UPDATE {table} SET {column} = ? WHERE id = ?", [text, known["id"]])


def _merge_edits(ours: Database, theirs: Database, ids: dict[int, int], merged: Merged) -> None:
    held = {
        (row["made_ns"], row["action"], row["value"]): row
        for row in ours.query("SELECT * FROM edits")
    }
    for edit in theirs.query("SELECT * FROM edits ORDER BY id"):
        selection = _renumbered(json.loads(edit["selection"]), ids)
        if known := held.get((edit["made_ns"], edit["action"], edit["value"])):
            _widen(ours, "edits", "selection", known, selection)
            undone = [known["undone_ns"] or edit["undone_ns"], known["id"]]
            ours.execute("UPDATE edits SET undone_ns = ? WHERE id = ?", undone)
        elif edit["action"] == "retime" and _is_retimed(ours, edit, selection):
            merged.warnings.append("Both surveys shifted the same readings' times; ours was kept.")
        else:
            _insert(ours, "edits", edit | {"selection": selection})
            merged.edits += 1


def _is_retimed(db: Database, edit: Row, selection: str) -> bool:
    """Two crews that share a base file may each have mended its clock, and once is enough."""
    query = (
        "SELECT selection FROM edits WHERE action = 'retime' AND value = ? AND undone_ns IS NULL"
    )
    theirs = json.loads(selection)
    for row in db.query(query, [edit["value"]]):
        ours = json.loads(row["selection"])
        if "source_id" in ours and ours | {"among_sources": 0} == theirs | {"among_sources": 0}:
            return True
    return False


def _merge_events(ours: Database, theirs: Database, ids: dict[int, int]) -> None:
    held = {
        (row["time_ns"], row["kind"], row["text"]): row
        for row in ours.query("SELECT * FROM events")
    }
    for event in theirs.query(f"SELECT *, {_LINE_EVENTS} AS names_lines FROM events ORDER BY id"):
        known = held.get((event["time_ns"], event["kind"], event["text"]))
        if event.pop("names_lines"):
            event["detail"] = _renumbered(json.loads(event["detail"]), ids)
            if known:
                _widen(ours, "events", "detail", known, event["detail"])
        if not known:
            _insert(ours, "events", event | {"source_id": ids.get(event["source_id"])})


def _merge_keyed(ours: Database, theirs: Database, ids: dict[int, int], merged: Merged) -> None:
    """Settings and documents. Where both surveys have one, ours stands."""
    for setting in theirs.query("SELECT * FROM settings"):
        known = ours.execute("SELECT value FROM settings WHERE key = :key", setting).fetchone()
        if not known:
            _insert(ours, "settings", setting)
            merged.warnings.append(
                "{key} = {value} now applies to the whole survey.".format(**setting)
            )
        elif known[0] != setting["value"]:
            merged.warnings.append(f"{setting['key']} stays {known[0]}, not {setting['value']}.")
    for document in theirs.query("SELECT * FROM documents"):
        if document["kind"] == "dem":
            kept = json.loads(document["body"])
            beside = {ending: ids[number] for ending, number in kept["companions"].items()}
            document["body"] = json.dumps(
                kept | {"source": ids[kept["source"]], "companions": beside}
            )
        query = "SELECT body FROM documents WHERE (kind, name) = (:kind, :name)"
        if not (known := ours.execute(query, document).fetchone()):
            _insert(ours, "documents", document)
        elif known[0] != document["body"]:
            merged.warnings.append(
                "Their {kind} {name!r} differs, and was left out.".format(**document)
            )
