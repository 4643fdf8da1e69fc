import pytest

from gateway.config import Settings
from gateway.runtime import opened_store
from gateway.store import payloads
from tests.support.services import on

OFFERS_LZ4 = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"


def ask(connection, statement):
    return connection.exec_driver_sql(statement).scalar()


@on("embedded-postgres")
async def test_payloads_are_compressed_with_lz4_and_come_back_whole(setup):
    original = b"QTY+220:1'" * 1000
    async with opened_store(Settings(data=setup.data, database=setup.database)) as store:
        if not await store.read(ask, OFFERS_LZ4):
            pytest.skip("this PostgreSQL has no lz4")
        await store.write(payloads.add, [("M", payloads.pack("original", original))])
        assert await store.read(ask, "SELECT pg_column_compression(data) FROM payloads") == "lz4"
        assert await store.read(payloads.original, "M") == original
