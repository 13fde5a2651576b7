"""The shared driver on the hub's embedded DuckDB, which also scans and writes the tables."""

from sweethub.engines.sql import driver
from sweethub.engines.sql.embedded import Embedded
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import KnowledgeBase


def solve(kb: KnowledgeBase, task: Task, context: Context) -> list[Model]:
    return driver.solve(Embedded, kb, task, context)
