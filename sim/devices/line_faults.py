"""What a bad line does to a reply."""

from virialab.sim.faults import Faults

_FLOOD = b"U" * 3000


def transmit(reply: bytes, ending: bytes, faults: Faults, role: str) -> list[tuple[float, bytes]]:
    """The pieces that arrive, each with its delay in seconds."""
    if faults.strike("stolen_reply", role):
        return []
    if faults.strike("endless_bytes", role):
        return [(0.0, _FLOOD)]
    if faults.strike("decimal_comma", role):
        reply = reply.replace(b".", b",")
    if faults.strike("non_ascii", role):
        reply = reply[:-1] + b"\xb0C" if reply.endswith(b" C") else reply + b" \xce\xa9"
    if faults.strike("wrong_terminator", role):
        ending = b"\n" if ending == b"\r" else b"\r"
    if faults.strike("nul_bytes", role):
        ending += b"\0\0"
    if fault := faults.strike("half_line", role):
        middle = (len(reply) + 1) // 2
        return [(0.0, reply[:middle]), (fault.delay, reply[middle:] + ending)]
    late = faults.strike("late_reply", role)
    return [(late.delay if late else 0.0, reply + ending)]
