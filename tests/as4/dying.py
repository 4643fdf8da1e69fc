"""`marktgate`, killed when it has committed its first AS4 message and is about to send the receipt."""

import os
import signal

from gateway.cli import main
from gateway.web import as4

accept = as4.accept


async def accept_and_die(*arguments):
    await accept(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    as4.accept = accept_and_die
    main()
