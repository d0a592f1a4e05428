"""Results, kept by the choices that made them, so that going back costs nothing."""

from collections import deque
from typing import Generic, TypeVar

MAX_KEPT = 24

Value = TypeVar("Value")


class Kept(Generic[Value]):
    """The results last used. Choices are compared, not hashed, so they may hold lists."""

    def __init__(self) -> None:
        self._entries: deque[tuple[object, Value]] = deque(maxlen=MAX_KEPT)

    def get(self, choices: object) -> Value | None:
        for place, entry in enumerate(self._entries):
            if entry[0] == choices:
                del self._entries[place]
                self._entries.appendleft(entry)
                return entry[1]
        return None

    def put(self, choices: object, value: Value) -> None:
        if self.get(choices) is not None:
            self._entries.popleft()
        self._entries.appendleft((choices, value))

    def clear(self) -> None:
        self._entries.clear()
