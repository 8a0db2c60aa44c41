class Error(Exception):
    """Bad input, or a failure."""


class SourceError(Error):
    """An error at a place in a source text. Lines and columns count from 1."""

    def __init__(self, message: str, file: str, line: int, column: int) -> None:
        super().__init__(message, file, line, column)
        self.file = file
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return str(self.args[0])


class SourceWarning(UserWarning):
    """Something in a source text that may not be meant, such as an index that wraps."""
