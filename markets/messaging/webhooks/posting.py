"""One signed POST, as Standard Webhooks 1.0 describes it, to an address that was checked."""

import hmac
import socket
import ssl
import threading
import time
from base64 import b64decode, b64encode
from contextlib import closing, suppress
from http.client import HTTPConnection
from ipaddress import IPv6Address, ip_address, ip_network
from urllib.parse import urlsplit

SECRET_PREFIX = "whsec_"
TIMEOUT_SECONDS = 10
NEXT_ADDRESS_AFTER_SECONDS = 3
# Trying them all must fit into a delivery's claim.
MOST_ADDRESSES = 24
# Of IPv6, only this is routed. Mapped and translated IPv4 addresses lie outside it.
GLOBAL_UNICAST = ip_network("2000::/3")


class PrivateAddress(Exception):
    pass


def is_public(address: str) -> bool:
    ip = ip_address(address)
    if isinstance(ip, IPv6Address) and (ip not in GLOBAL_UNICAST or ip.sixtofour or ip.teredo):
        return False
    return ip.is_global and not ip.is_multicast


def signed_headers(secret: str, message_id: str, body: bytes) -> dict[str, str]:
    timestamp = str(int(time.time()))
    key = b64decode(secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return {
        "Content-Type": "application/json",
        "User-Agent": "Congrua",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{b64encode(signature).decode()}",
    }


def post(url: str, body: bytes, headers: dict[str, str], *, allows_private: bool) -> int:
    """The answer's status. It follows no redirect, uses no proxy and reads no body."""
    parts = urlsplit(url)
    host, is_secure = parts.hostname or "", parts.scheme == "https"
    port = parts.port or (443 if is_secure else 80)
    addresses = [str(a[4][0]) for a in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    if not allows_private and not all(map(is_public, addresses)):
        raise PrivateAddress
    with closing(HTTPConnection(host, port)) as connection:
        connection.sock = _connect(addresses, port)
        if is_secure:
            context = ssl.create_default_context()
            connection.sock = context.wrap_socket(connection.sock, server_hostname=host)
        # The socket's own timeout would start anew with every byte of a slow answer.
        deadline = threading.Timer(TIMEOUT_SECONDS, _hang_up, [connection.sock])
        deadline.start()
        try:
            target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            connection.request("POST", target, body, headers | {"Host": parts.netloc})
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()


def _connect(addresses: list[str], port: int) -> socket.socket:
    """To the first that answers. Not by name: asked again, the resolver could give another."""
    *others, last = list(dict.fromkeys(addresses))[:MOST_ADDRESSES]
    for address in others:
        with suppress(OSError):
            link = socket.create_connection((address, port), NEXT_ADDRESS_AFTER_SECONDS)
            link.settimeout(TIMEOUT_SECONDS)
            return link
    return socket.create_connection((last, port), TIMEOUT_SECONDS)


def _hang_up(link: socket.socket) -> None:
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
