"""An SMTP server on loopback that keeps what it is sent."""

import re
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.support.server import free_port, wait_for


class Mailbox:
    def __init__(self, refuses=None):
        self.refuses = refuses
        self.messages = []
        self.port = free_port()
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *exception):
        self._controller.stop()

    @property
    def url(self):
        return f"smtp://127.0.0.1:{self.port}"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address == self.refuses:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def next_for(self, address, subject=""):
        """Waits for a message, and takes it out of the box."""

        def arrived():
            return [each for each in self.messages if each["To"] == address and subject in each["Subject"]]

        message = wait_for(arrived, f"mail to {address}")[0]
        self.messages.remove(message)
        return message


def link_in(message):
    return re.search(r"https?://\S+", message.get_content())[0]
