"""A small GTP-U parser (TS 29.281), for adapter.py to have something to test."""
import ipaddress

ECHO_REQUEST, ECHO_RESPONSE, ERROR_INDICATION, END_MARKER, G_PDU = 1, 2, 26, 254, 255
E, S, PN = 0x04, 0x02, 0x01
PDU_SESSION_CONTAINER = 0x85
RECOVERY, TEID_DATA_I, PEER_ADDRESS = 14, 16, 133


class Malformed(Exception):
    """The message breaks the specification."""


class UnknownMessage(Exception):
    """The message is of a type that this parser does not read."""


class Reader:
    def __init__(self, octets):
        self.rest = octets

    def take(self, n):
        if n > len(self.rest):
            raise Malformed(f"{n} octets wanted, {len(self.rest)} left")
        taken, self.rest = self.rest[:n], self.rest[n:]
        return taken

    def number(self, n):
        return int.from_bytes(self.take(n), "big")


def parse(octets):
    """Returns a part of the message's JSON form."""
    r = Reader(octets)
    flags, kind, length, teid = r.number(1), r.number(1), r.number(2), r.number(4)
    if flags >> 4 != 0b0011:
        raise Malformed("not version 1 of GTP")
    if kind not in (ECHO_REQUEST, ECHO_RESPONSE, ERROR_INDICATION, END_MARKER, G_PDU):
        raise UnknownMessage
    r = Reader(r.take(length))
    message = {"teid": teid}
    # Any of the flags brings all three fields, but each counts only with its own.
    if flags & (E | S | PN):
        sequence, npdu, first_extension = r.number(2), r.number(1), r.number(1)
        if flags & S:
            message["sequenceNumber"] = sequence
        if flags & PN:
            message["npduNumber"] = npdu
        if flags & E:
            message["extensions"] = extensions(r, first_extension)
    if kind == G_PDU:
        message["payload"] = r.rest.hex()
    elif kind == ERROR_INDICATION:
        message.update(error_indication(r))
    return message


def extensions(r, kind):
    """Returns an item for each header. Only that of a PDU Session Container has members."""
    items = []
    while kind != 0:
        words = r.number(1)
        if words == 0:
            raise Malformed("an extension header of length 0")
        content = r.take(4 * words - 2)
        item = {}
        if kind == PDU_SESSION_CONTAINER and content[0] >> 4 <= 1:
            direction = "uplinkPDUSession" if content[0] >> 4 else "downlinkPDUSession"
            item[direction] = {"qfi": content[1] & 0x3F}
        items.append(item)
        kind = r.number(1)
    return items


def error_indication(r):
    ies = {}
    while r.rest:
        kind = r.number(1)
        # Types below 128 have no length field.
        size = {RECOVERY: 1, TEID_DATA_I: 4}.get(kind) if kind < 128 else r.number(2)
        if size is None:
            raise Malformed(f"IE {kind} has no known length")
        ies.setdefault(kind, r.take(size))
    if TEID_DATA_I not in ies or len(ies.get(PEER_ADDRESS, b"")) not in (4, 16):
        raise Malformed("no TEID, or no peer address")
    return {
        "teidDataI": int.from_bytes(ies[TEID_DATA_I], "big"),
        "peerAddress": str(ipaddress.ip_address(ies[PEER_ADDRESS])),
    }
