"""The address at which a queue's nodes can reach this machine."""

import socket
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import psutil

from cluster.pool import ClusterError

ROUTES = Path("/proc/net/route")


def address_for_nodes(may_guess: bool) -> str:
    """That of the host name, unless it is loopback, which on a node would mean the node itself."""
    name = socket.gethostname()
    with suppress(OSError):
        if _is_shared(address := socket.gethostbyname(name)):
            return address
    networks = _networks()
    if not networks:
        return "127.0.0.1"  # so the only node is this machine
    likely = list(networks) if len(networks) == 1 else [n for n in _gateways() if n in networks]
    if likely and may_guess:
        return networks[likely[0]]
    raise ClusterError(
        f"the host name {name} gives no address that other machines can reach. Set `interface` in "
        f"the profile to the nodes' network ({', '.join(networks)}), or to lo if jobs run here."
    )


def _networks() -> dict[str, str]:
    """The IPv4 address of each interface that is up."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    return {
        name: entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET and _is_shared(entry.address)
    }


def _gateways() -> list[str]:
    """The interfaces with a default route."""
    rows = map(str.split, ROUTES.read_text().splitlines()) if ROUTES.exists() else ()
    return [row[0] for row in rows if row[1:2] == ["00000000"]]


def _is_shared(address: str) -> bool:
    return not (ip_address(address).is_loopback or ip_address(address).is_link_local)
