"""The error for a file that cannot be used."""

from routing_app.planning import InputError

_PROBLEMS_SHOWN = 20
_QUOTED_LENGTH = 60


class FileError(InputError):
    """Each of `messages` names the file, the place in it and the cause."""

    def __init__(self, filename: str, *problems: str) -> None:
        self.messages = [f"{filename}: {problem}" for problem in problems[:_PROBLEMS_SHOWN]]
        if len(problems) > _PROBLEMS_SHOWN:
            self.messages.append(f"{filename}: and {len(problems) - _PROBLEMS_SHOWN:,} more")
        super().__init__("\n".join(self.messages))


def quote(text: str) -> str:
    """A user's text inside a message: short, on one line, and harmless in a terminal."""
    shown = "".join(char if char.isprintable() else " " for char in text[:_QUOTED_LENGTH])
    return f'"{shown}..."' if len(text) > _QUOTED_LENGTH else f'"{shown}"'
