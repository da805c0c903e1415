"""What an exception says about a slip. It is kept without the frames, which may be large."""

import linecache
from dataclasses import dataclass, field
from types import FrameType


@dataclass(frozen=True)
class Clue:
    error: str  # such as "NameError: name 'gama' is not defined"
    name: str = ""  # the name or attribute that was not found
    source: str = ""  # of the cell that raised it, if that was the student's
    line: int = 0
    variables: tuple[str, ...] = ()  # those of the function that raised it
    texts: tuple[str, ...] = ()  # the strings that they held
    attributes: tuple[str, ...] = field(default=(), compare=False)  # that the object does have

    @classmethod
    def of(cls, error: BaseException, frame: FrameType | None = None, line: int = 0) -> "Clue":
        words = f"{type(error).__name__}: {str(error)[:300]}"
        name = getattr(error, "name", None) or ""
        if frame is None:
            return cls(words, name)
        is_function = frame.f_locals is not frame.f_globals
        own = dict(frame.f_locals) if is_function else {}
        return cls(
            words,
            name,
            "".join(linecache.getlines(frame.f_code.co_filename)),
            line,
            tuple(own),
            tuple(value for value in own.values() if isinstance(value, str)),
            tuple(dir(error.obj)) if isinstance(error, AttributeError) else (),
        )
