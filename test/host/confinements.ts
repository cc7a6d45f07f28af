/** Installs a seccomp filter that allows everything. Root needs no no_new_privs for that, so only the filter differs. */
const SECCOMP = `
import ctypes, os, struct, sys
allow = ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0x7FFF0000))
program = struct.pack("HP", 1, ctypes.addressof(allow))
assert ctypes.CDLL(None).prctl(22, ctypes.c_ulong(2), program) == 0
os.execvp(sys.argv[1], sys.argv[1:])`;

/** Enters a user namespace in which every id maps to itself, so that op can still see that the daemon is root. */
const USER_NAMESPACE = `
import ctypes, os, sys
entered, tell = os.pipe()
if os.fork() == 0:
    os.read(entered, 1)
    for name in ("uid_map", "gid_map"):
        os.write(os.open(f"/proc/{os.getppid()}/{name}", os.O_WRONLY), b"0 0 65536")
    os._exit(0)
assert ctypes.CDLL(None).unshare(0x10000000) == 0
os.write(tell, b"x")
os.wait()
os.execvp(sys.argv[1], sys.argv[1:])`;

/** Ways to start a caller `through` a confinement that the daemon does not share. */
export const CONFINEMENTS = [
  { confinement: "no_new_privs", through: ["setpriv", "--no-new-privs"] },
  { confinement: "a seccomp filter", through: ["python3", "-c", SECCOMP] },
  { confinement: "fewer bounding capabilities", through: ["setpriv", "--bounding-set=-net_raw"] },
  { confinement: "another user namespace", through: ["python3", "-c", USER_NAMESPACE] },
];
