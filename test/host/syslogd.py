"""A syslog daemon: prints each datagram sent to /dev/log as one line, with control bytes as #ooo like rsyslog.

A process of its own so that it can be stalled, and Python because Node has no Unix datagram sockets.
"""
import os
import re
import socket
import sys

log = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
log.bind("/dev/log.new")
os.chmod("/dev/log.new", 0o666)
os.rename("/dev/log.new", "/dev/log")
while True:
    line = re.sub(rb"[^ -~\x80-\xff]", lambda control: b"#%03o" % control[0][0], log.recv(1 << 18))
    sys.stdout.buffer.write(line + b"\n")
    sys.stdout.buffer.flush()
