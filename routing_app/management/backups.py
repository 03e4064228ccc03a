"""A backup is one zip file: a manifest, the database, and the stored files that it points at."""

import json
import logging
import os
import shutil
import zlib
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.apps import apps
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import FileField
from django.utils import timezone
from django_tasks.base import TaskResultStatus
from django_tasks_db.models import DBTaskResult

from routing_app.management import databases

logger = logging.getLogger(__name__)

_FORMAT = 1
_MANIFEST, _DATABASE, _FILES = "manifest.json", "database", "files/"


def dated_path(prefix: str, ending: str) -> Path:
    """A new name in the data folder's `backups`."""
    folder = settings.HOME / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder / f"{prefix}-{timezone.now():%Y%m%d-%H%M%S-%f}{ending}"


def write(path: Path) -> None:
    """Write a backup, whole or not at all, while others use the database."""
    with TemporaryDirectory(dir=path.parent, prefix=".postround-") as folder:
        draft = Path(folder, "backup.zip")
        # A file goes missing if its area is deleted meanwhile. A later copy does not ask for it.
        missing = _write(draft) and _write(draft)
        for name in missing:
            logger.warning("The stored file %s is missing, so it is not in the backup", name)
        draft.chmod(0o600)
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)


def _write(path: Path) -> list[str]:
    """Returns the names of the files that could not be found."""
    copy = path.with_name(_DATABASE)
    with databases.copied_to(copy) as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        manifest = {"format": _FORMAT, "engine": connection.vendor, "migrations": cursor.fetchall()}
        names = _stored_names(cursor)
    missing = []
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        archive.write(copy, _DATABASE)
        for name in sorted(names):
            try:
                with (
                    default_storage.open(name) as source,
                    archive.open(_FILES + name, "w", force_zip64=True) as target,
                ):
                    shutil.copyfileobj(source, target)
            except FileNotFoundError:
                missing.append(name)
    return missing


def _stored_names(cursor: Any) -> set[str]:
    names: set[str] = set()
    quote, tables = connection.ops.quote_name, connection.introspection.table_names()
    for model in apps.get_models():
        for field in model._meta.fields:
            if isinstance(field, FileField) and model._meta.db_table in tables:
                cursor.execute(f"SELECT {quote(field.attname)} FROM {quote(model._meta.db_table)}")
                names.update(name for (name,) in cursor.fetchall() if name)
    return names


def check(path: Path) -> None:
    """Raises CommandError unless the file is a whole backup that can be restored here."""
    try:
        with ZipFile(path) as archive:
            if damaged := archive.testzip():
                raise BadZipFile(f"{damaged!r} fails its checksum")
            manifest = json.loads(archive.read(_MANIFEST))
            archive.getinfo(_DATABASE)
            if any(".." in PurePosixPath(name).parts for name in archive.namelist()):
                raise BadZipFile("a name in it leads out of the data folder")
        version, engine = manifest["format"], manifest["engine"]
        applied = {(app, name) for app, name in manifest["migrations"]}
    except (BadZipFile, EOFError, KeyError, RuntimeError, TypeError, ValueError, zlib.error) as why:
        raise CommandError(f"{path} is damaged, or is not a backup: {why}", returncode=2) from None
    if version != _FORMAT or applied - set(MigrationLoader(None).disk_migrations):
        raise CommandError(f"{path} was made by a later version of Postround.", returncode=2)
    if engine != connection.vendor:
        message = f"{path} holds a {engine} database, but this one is {connection.vendor}."
        raise CommandError(message, returncode=2)


def restore(path: Path) -> None:
    """Files go first, so that no row ever points at one that is not there."""
    with ZipFile(path) as archive, TemporaryDirectory(dir=settings.HOME) as folder:
        for entry in archive.infolist():
            name = entry.filename.removeprefix(_FILES)
            if name != entry.filename and not _is_stored(name, entry.file_size):
                default_storage.delete(name)
                with archive.open(entry) as source:
                    default_storage.save(name, File(source))
        databases.replace_with(Path(archive.extract(_DATABASE, folder)))
    call_command("migrate", verbosity=0)
    # No worker is running these any more. Recovery queues their jobs again.
    DBTaskResult.objects.filter(status=TaskResultStatus.RUNNING).delete()


def _is_stored(name: str, size: int) -> bool:
    return default_storage.exists(name) and default_storage.size(name) == size
