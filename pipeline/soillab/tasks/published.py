"""Files in the output folder: putting them in place, and telling later whether they are still as written."""

import errno
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

OWNED = ("tables", "charts", "report", "exports")


@dataclass
class Published:
    """What a task wrote, each file with its size and time. `blocked` are those that another program held."""

    files: dict[str, tuple[int, int]] = field(default_factory=dict)
    blocked: list[str] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    content: Any = None

    def add(self, out: Path, names: Iterable[str]) -> "Published":
        for name in names:
            stat = (out / name).stat()
            self.files[name] = (stat.st_size, stat.st_mtime_ns)
        return self

    def move(self, staged: Path, out: Path, name: str) -> None:
        """Put a staged file in place. One that is held open, as by Excel, costs only itself."""
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.replace(out / name)
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise
            self.blocked.append(name)
        else:
            self.add(out, [name])

    def intact(self, out: Path) -> bool:
        try:
            root = f"{out}{os.sep}"
            stats = ((os.stat(root + name), state) for name, state in self.files.items())  # noqa: PTH116 (many files)
            return not self.blocked and all((stat.st_size, stat.st_mtime_ns) == state for stat, state in stats)
        except OSError:
            return False


def remove_stale(out: Path, live: set[str]) -> list[str]:
    """Empty soillab's own folders of all that this run did not write. Gives what could not be removed."""
    held = []
    for owned in OWNED:
        for folder, _, names in os.walk(out / owned, topdown=False):
            relative = Path(folder).relative_to(out).as_posix()
            for name in (name for name in names if f"{relative}/{name}" not in live and not name.startswith("~$")):
                try:
                    Path(folder, name).unlink(missing_ok=True)
                except OSError:
                    held.append(f"{relative}/{name}")
            if not any(Path(folder).iterdir()):
                Path(folder).rmdir()
    return held
