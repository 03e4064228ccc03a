"""The default storage for maps and uploads."""

from django.core.files import File
from django.core.files.storage import FileSystemStorage


class WholeFileStorage(FileSystemStorage):
    """A file that cannot be written to its end, as on a full disk, is not left behind."""

    def _save(self, name: str, content: File) -> str:
        try:
            return super()._save(name, content)  # type: ignore[misc]
        except OSError:
            if self.exists(name):
                self.delete(name)
            raise
