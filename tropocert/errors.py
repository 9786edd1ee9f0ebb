"""The one error that users see."""

from __future__ import annotations

from collections.abc import Sequence


class InputError(Exception):
    """Bad input or usage. The command line prints it without a traceback and exits with status 2."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None, cure: str | None = None):
        super().__init__(cause, file, line, cure)
        self.cause = cause
        self.file = file
        self.line = line
        self.cure = cure

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        message = f"{place}: {self.cause}" if place else self.cause
        return f"{message.rstrip('.')}. {self.cure}" if self.cure else message

    @classmethod
    def listing(cls, heading: str, problems: Sequence[object], cure: str = "") -> InputError:
        """Many problems at once, a line each, so that the user can mend them all before the next run."""
        return cls("\n".join([f"{heading}:", *(f"  {problem}" for problem in problems), cure]).rstrip())
