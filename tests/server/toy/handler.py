from gateway.handlers.toy.tables import tally

from gateway.pipeline.handler import Handler


def handle(connection, batch):
    connection.execute(
        tally.insert(), [{"message_id": work.entry.id, "sender": work.sender} for work in batch]
    )


HANDLER = Handler("toy", ("definitions",), handle, scope="formulas.write")
