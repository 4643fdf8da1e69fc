"""Settings for PostgreSQL that hold on a direct connection and behind PgBouncer alike."""

from typing import Any

from sqlalchemy import URL, Engine, NullPool, create_engine, event

URL_DEFAULTS = {
    "connect_timeout": "5",
    "tcp_user_timeout": "15000",
    "keepalives_idle": "10",
    "client_encoding": "utf8",
}
# These are set by statements, because PgBouncer refuses them as startup options.
_SETTINGS = {
    "synchronous_commit": "on",
    "idle_in_transaction_session_timeout": "120s",
    "default_toast_compression": "lz4",  # pglz takes three times as long, and small messages wait for that
}
# A prepared statement keeps its plan, and one made while a table was small would go on reading all of it.
# So readers plan each time. The writer has no time for that, and is told to use the indexes.
_READER_SETTINGS = {"plan_cache_mode": "force_custom_plan"}
_WRITER_SETTINGS = {
    "enable_seqscan": "off",
    "jit": "off",  # or a scan that cannot be avoided would now look costly enough to compile
}
_SETTABLE = (  # what the server offers, and the URL's own `options` have left open
    "SELECT name FROM pg_settings WHERE name = ANY(%s) AND source <> 'client' "
    "AND (name <> 'default_toast_compression' OR 'lz4' = ANY(enumvals))"
)


def configure(engine: Engine, *, writing: bool) -> None:
    """A pooler may give each transaction another session, so behind one nothing may outlive a transaction."""
    settings = _SETTINGS | (_WRITER_SETTINGS if writing else _READER_SETTINGS)

    @event.listens_for(engine, "connect", insert=True)
    def connected(connection: Any, record: Any) -> None:
        pooled = _is_pooled(connection)
        if pooled:
            connection.prepare_threshold = None
        names = [name for (name,) in connection.execute(_SETTABLE, [list(settings)])]
        scope = "LOCAL" if pooled else "SESSION"
        statement = "; ".join(f"SET {scope} {name} = '{settings[name]}'" for name in names)
        if pooled:
            record.info["on_begin"] = statement
        else:
            connection.execute(statement)
        connection.commit()

    def begin(connection: Any) -> None:
        if statement := connection.info.get("on_begin"):
            connection.execute(statement)

    if writing:  # on the dialect, since a listener for "begin" would slow every statement down
        engine.dialect.do_begin = begin  # type: ignore[method-assign, assignment]


def _is_pooled(connection: Any) -> bool:
    """Whether a pooler is in between. It reports a made-up process id when the connection opens."""
    return bool(_session(connection) != connection.info.backend_pid)


def _session(connection: Any) -> int:
    return int(connection.execute("SELECT pg_backend_pid()", prepare=False).fetchone()[0])


def shares_sessions(url: URL) -> bool:
    """Whether a pooler hands one session to several clients in turn, as in PgBouncer's transaction mode."""
    engine = create_engine(url, poolclass=NullPool, connect_args={"prepare_threshold": None})
    with engine.connect() as first, engine.connect() as second:
        sessions = set()
        for client in (first, first, second, second) * 5:
            sessions.add((client is first, client.exec_driver_sql("SELECT pg_backend_pid()").scalar()))
            client.rollback()
    return len(sessions) != 2 or len({session for _, session in sessions}) != 2
