"""A real SMTP server on loopback. The `smtp` fixture points the settings at it."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller


class Inbox(list):
    def __init__(self, refusals):
        self.refusals, self.asked_for = refusals, []

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked_for.append(address)
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def running(port, refusals=()):
    """Yields the messages received. `refusals` has the reply for each address that it will not take."""
    server = Controller(Inbox(refusals), "127.0.0.1", port, server_hostname="localhost", ready_timeout=60)
    server.start()
    try:
        yield server.handler
    finally:
        server.stop()
