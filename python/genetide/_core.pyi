from typing import Sequence

version: str

class InputError(ValueError): ...

class Option:
    name: str
    help: str
    value: str
    is_repeatable: bool

def options(command: str) -> list[Option]: ...

class Call:
    def run(self, words: Sequence[bytes], columns: int) -> bytes: ...
    def take_messages(self) -> bytes: ...
    def interrupt(self) -> None: ...
