"""Keeps other sites out, by the Host and Origin checks and by the headers of every response."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from dataclasses import dataclass

from werkzeug.datastructures import Headers

from planner.report.page.frame import inline_hashes

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    return address.is_loopback if (address := _address(name)) else name == "localhost"


def _name(authority: str) -> str:
    """Return 'example.org' for 'Example.org:8000', and '' for anything malformed."""
    found = _AUTHORITY.fullmatch(authority.lower())
    return (found[1] or found[2]) if found else ""


def _authority(text: str) -> str:
    return re.sub(":(80|443)$", "", text.lower())


@dataclass(frozen=True)
class Gate:
    """A gate refuses other sites, which can make a browser call this server or point their name at it."""

    own_names: frozenset[str]
    proxies: frozenset[str]
    """These are the allowed names with their ports, less the usual ports 80 and 443."""
    any_address: bool

    @classmethod
    def of(cls, host: str, allowed: Iterable[str]) -> "Gate":
        public = not is_loopback(host.lower())
        own = {host.lower(), *([socket.gethostname().lower()] if public else [])}
        return cls(frozenset(own), frozenset(_authority(name) for name in allowed if _name(name)), public)

    def objection(self, method: str, headers: Headers) -> str:
        """Say why a request is refused, or return ''."""
        host, origin = headers.get("Host", ""), headers.get("Origin")
        name = _name(host)
        # Unlike a name, an address cannot be re-pointed, so any may be used once the server is public.
        known = (
            is_loopback(name)
            or name in {*self.own_names, *map(_name, self.proxies)}
            or (self.any_address and _address(name))
        )
        if not (name and known):
            return "This server does not answer to that name. Start it with --allow-host NAME to add one."
        if origin is None:
            foreign = method not in ("GET", "HEAD") and headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        else:
            authority = re.sub("^https?://", "", origin.lower())
            foreign = authority != host.lower() and _authority(authority) not in self.proxies
        return "Requests from other sites are refused." if foreign else ""


def security_headers() -> dict[str, str]:
    """Return the headers by which only our own inline styles and scripts run, and nothing is fetched from elsewhere."""
    policy = (
        "default-src 'none'",
        f"script-src {inline_hashes(('report.js', 'upload.js', 'week.js'))}",
        f"style-src {inline_hashes(('base.css', 'report.css', 'upload.css'))}",
        "img-src data:",
        *(f"{directive} 'self'" for directive in ("connect-src", "frame-src", "frame-ancestors", "form-action")),
        "base-uri 'none'",
    )
    return {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Cache-Control": "no-store",
    }
