#!/usr/bin/env python3
"""Usage: slow_link.py NEW_SOCKET SERVER_SOCKET SECONDS. Relays Unix sockets, with a delay each way."""
import socket
import sys
import threading
import time


def relay(source, sink):
    while data := source.recv(1 << 21):
        time.sleep(float(sys.argv[3]))
        sink.sendall(data)


door = socket.socket(socket.AF_UNIX)
door.bind(sys.argv[1])
door.listen()
print("ready", flush=True)
while True:
    client, _ = door.accept()
    server = socket.socket(socket.AF_UNIX)
    server.connect(sys.argv[2])
    for ends in (client, server), (server, client):
        threading.Thread(target=relay, args=ends, daemon=True).start()
