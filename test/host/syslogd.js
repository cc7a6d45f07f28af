// A syslog daemon: prints each datagram sent to /dev/log as one line, with control bytes as #ooo like rsyslog.
// A process of its own so that it can be stalled, and plain JavaScript so that it starts quickly.
import { chmodSync, renameSync } from "node:fs";
import { DgramSocket } from "node-unix-socket";

const visible = (byte) => `#${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;

const socket = new DgramSocket();
socket.on("data", (record) => {
  const line = record.toString("latin1").replace(/[^ -~\x80-\xff]/g, visible);
  process.stdout.write(`${line}\n`, "latin1");
});
socket.bind("/dev/log.new");
chmodSync("/dev/log.new", 0o666);
renameSync("/dev/log.new", "/dev/log");
