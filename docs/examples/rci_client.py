#!/usr/bin/env python3
"""Asks every device of a live network for an echo, through the RCI. Usage: rci_client.py HOST:PORT"""
import os
import socket
import struct
import sys

# "RC", version, kind, priority, flags, application, id, address, time in ms, payload length
HEADER = struct.Struct(">2sBBBBHIIII")
END = b"EOB\n"
HELLO, REQUEST, LOGINS, SUCCESS = 0x01, 0x02, 0x06, 0x40


def send(channel, kind, number, address=0, payload=b""):
    channel.write(HEADER.pack(b"RC", 1, kind, 0, 0, 0, number, address, 0, len(payload)) + payload + END)
    channel.flush()


def receive(channel):
    """Returns the id of the next reply, whether it is a success, its simulated ms and its payload."""
    _, _, kind, _, _, _, number, _, time_ms, length = HEADER.unpack(channel.read(HEADER.size))
    payload = channel.read(length)
    if channel.read(len(END)) != END:
        raise EOFError("the channel is out of step")
    return number, kind == SUCCESS, time_ms, payload


def unpack(stream):
    """Reads as much of msgpack as replies use. The msgpack package does this too."""
    def take(count):
        return bytes(next(stream) for _ in range(count))

    code = next(stream)
    if code < 0x80:
        return code
    if code == 0xCB:
        return struct.unpack(">d", take(8))[0]
    width = {0xCC: 1, 0xCD: 2, 0xCE: 4, 0xD9: 1, 0xDA: 2, 0xDC: 2, 0xDD: 4}.get(code)
    size = int.from_bytes(take(width), "big") if width else code & (0x1F if code >= 0xA0 else 0x0F)
    if code < 0x90:
        return {unpack(stream): unpack(stream) for _ in range(size)}
    if code < 0xA0 or code in (0xDC, 0xDD):
        return [unpack(stream) for _ in range(size)]
    return size if code in (0xCC, 0xCD, 0xCE) else take(size).decode()


def call(channel, kind, payload=b""):
    send(channel, kind, 1, payload=payload)
    _, ok, _, answer = receive(channel)
    if not ok:
        sys.exit(unpack(iter(answer))["text"])
    return answer


def main(host, port):
    channel = socket.create_connection((host.strip("[]"), int(port))).makefile("rwb")
    token = os.environ.get("REMPLI_TOKEN", "").encode()
    call(channel, HELLO, b"\x81\xa5token\xda" + struct.pack(">H", len(token)) + token)  # {"token": token}
    names = {route["address"]: route["name"] for route in unpack(iter(call(channel, LOGINS)))}
    print(len(names), "devices are logged in")

    for address in names:  # pipelined, with the address as the id; replies come in any order
        send(channel, REQUEST, address, address, b"hello %d" % address)
    for _ in names:
        address, ok, time_ms, payload = receive(channel)
        print(f"{names[address]}: {payload if ok else unpack(iter(payload))['reason']} after {time_ms} ms")


if __name__ == "__main__":
    if len(sys.argv) != 2 or ":" not in sys.argv[1]:
        sys.exit(__doc__)
    main(*sys.argv[1].rsplit(":", 1))
