"""Faults in what the user gave us. They are shown as one line, never as a traceback."""

from grader.messages import Message


class LabgradeError(Exception):
    """A wrong call or a bad rubric. `str()` gives the message in English."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self.message = Message(key, **values)

    def __str__(self) -> str:
        return self.message.render("en")


class UnreadableError(LabgradeError):
    """A submission cannot be marked. The message has the cause and remedy, but no file name."""
