"""PostgreSQL keeps the plan of a prepared statement, even when its table has grown since."""

from sqlalchemy import select

from gateway.config import Settings
from gateway.store.bulk import Among, insert_rows
from gateway.store.database import opened_store
from gateway.store.instance import instance
from tests.support.services import on


def execute(connection, statement):
    connection.exec_driver_sql(statement)


def full_scans_of_a_look(connection):
    counted = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'instance'"
    with connection.connection.dbapi_connection.transaction():  # the counter lasts only that long
        before = connection.exec_driver_sql(counted).scalar()
        connection.execute(select(instance).where(Among(instance.c.name, "names")), {"names": ["1", "2"]})
        return connection.exec_driver_sql(counted).scalar() - before


@on("embedded-postgres")
async def test_a_table_that_has_grown_is_not_read_by_the_plan_of_its_first_rows(setup):
    rows = [(str(number), "") for number in range(20_000)]
    async with opened_store(Settings(data=setup.data, database=setup.database)) as store:
        await store.write(execute, "ALTER TABLE instance SET (autovacuum_enabled = off)")
        await store.write(insert_rows, instance, rows[:100])
        await store.write(execute, "ANALYZE instance")
        for _ in range(60):  # psycopg prepares after five runs, and PostgreSQL keeps a plan after five more
            await store.write(full_scans_of_a_look)
            await store.read(full_scans_of_a_look)
        await store.write(insert_rows, instance, rows[100:])
        assert await store.write(full_scans_of_a_look) == 0
        assert await store.read(full_scans_of_a_look) == 0
