import pytest

from sweethub.translators.sql import DIALECT_ENGINES
from sweethub.translators.sql.typed.postgresql import DATABASE_VARIABLE
from tests.support import require
from tests.sweethub.reasoning.situated.conftest import postgresql  # noqa: F401 (a fixture)


@pytest.fixture(params=DIALECT_ENGINES)
def dialect(request, monkeypatch):
    if request.param == "postgresql":
        url = request.getfixturevalue("postgresql")
        monkeypatch.setenv(DATABASE_VARIABLE, url.replace("+psycopg", ""))
    missing = DIALECT_ENGINES[request.param].missing()
    require(not missing, missing)
    return request.param
