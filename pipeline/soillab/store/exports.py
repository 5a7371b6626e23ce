"""Running one exporter."""

import errno
from contextlib import closing
from pathlib import Path

from soillab.plugin.export import Export
from soillab.plugin.registry import Bound, Registry
from soillab.soil.results import Finding
from soillab.store.database import connect


def run_exporter(exporter: Bound, database: Path, folder: Path, registry: Registry) -> Finding | None:
    """A failure costs only that exporter's files, which are removed so that none is left half written."""
    before = set(folder.rglob("*"))
    try:
        with closing(connect(database)) as connection:
            exporter(Export(folder, connection, registry.settings, registry.parameters, registry.forms))
    except (Exception, SystemExit) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EFBIG):
            raise
        for path in set(folder.rglob("*")) - before:
            if path.is_file():
                path.unlink()
        return exporter.failed(error)
    return None
