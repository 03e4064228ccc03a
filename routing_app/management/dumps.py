"""Picks Postround's own part out of a PostgreSQL dump, for whichever schema it is restored into.

Release 0.1 dumped the whole database, with schemas and extensions that its role cannot create.
"""

import re
from collections.abc import Iterable, Iterator

from django.core.management import CommandError

# By their names and not by the models, so that those of other versions count too.
OWN_PREFIXES = ("routing_app_", "auth_", "axes_", "django_")

_OF_A_TABLE = "TABLE|TABLE DATA|SEQUENCE|SEQUENCE SET|CONSTRAINT|FK CONSTRAINT"
_OWN = "|".join(OWN_PREFIXES)


def schema_of(contents: str, present: str) -> str:
    """Where the tables were. `contents` is what `pg_restore --list` prints."""
    schemas = re.findall(r"^\d+; \d+ \d+ TABLE DATA (.+) django_migrations ", contents, re.M)
    if present in schemas:
        return present
    if len(schemas) != 1:
        raise CommandError(f"The backup holds {len(schemas)} installations, and none in {present}.")
    return schemas[0]


def own_entries(contents: str, schema: str) -> str:
    """For `pg_restore --use-list`. An index's entry does not name its table, so all are kept."""
    place = re.escape(schema)
    entry = rf"^\d+; \d+ \d+ (?:(?:{_OF_A_TABLE}) {place} (?:{_OWN})|INDEX {place} ).*\n"
    return "".join(re.findall(entry, contents, re.M))


def moved(script: Iterable[bytes], source: str, target: str) -> Iterator[bytes]:
    """The script's lines for another schema, without others' indexes. Both are quoted as in SQL."""
    table = re.compile(rf"(?<=[ ']){re.escape(source)}\.(?=\"?(?:{_OWN}))".encode())
    in_rows = False
    for line in script:
        if in_rows:  # Users' text, which must stay as it is.
            in_rows = line.rstrip(b"\r\n") != b"\\."
            yield line
        elif table.search(line) or not re.match(rb"CREATE (UNIQUE )?INDEX ", line):
            in_rows = line.startswith(b"COPY ")
            yield table.sub(lambda _: f"{target}.".encode(), line)
