"""Holding SIGINT and SIGTERM back until the state is whole."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Signals:
    caught = 0

    @contextmanager
    def held_back(self) -> Iterator[None]:
        """Only the main thread can do so."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
        handlers = {number: signal.signal(number, self._note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)

    def _note(self, number: int, frame: object) -> None:
        self.caught = number

    def as_exception(self) -> BaseException:
        return KeyboardInterrupt() if self.caught == signal.SIGINT else SystemExit(128 + self.caught)
