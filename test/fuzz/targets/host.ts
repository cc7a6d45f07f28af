// What the root process reads from the host: settings, /proc, and other programs' files.
import assert from "node:assert";
import { processFacts } from "../../../dist/daemon/root/host/caller/process.js";
import { cookiesFor, mergeCookies } from "../../../dist/daemon/root/requests/op/xauthority.js";
import { readPrincipal } from "../../../dist/daemon/root/services/auth/principal.js";
import { cgroupMoves } from "../../../dist/daemon/root/services/launch/cgroups.js";
import { readDatabaseAddress } from "../../../dist/daemon/system/database-address.js";
import { WholeFile } from "../../../dist/daemon/system/files/whole-file.js";
import { readSettings } from "../../../dist/daemon/system/settings.js";
import { AFS_PAGS, reservedRanges } from "../../../dist/policy/groups/id-ranges.js";
import { textOf } from "../../../dist/policy/text/bytes.js";
import { decodeText } from "../../../dist/policy/text/decode.js";
import { assertPrintable, type Target, unlessRefused } from "./target.ts";

const STATUS = `Umask:\t0022\nUid:\t7\t7\t7\t7\nGid:\t8\t8\t8\t8\nCapEff:\t00\nCapBnd:\tff\nNoNewPrivs:\t1\nSeccomp:\t2\nSeccomp_filters:\t3\n`;

/** A process chooses its own name, and the kernel escapes it only in `status`. */
function factsOf(name: string) {
  const stat = `9 (${name}) S 1 9 9 34819 9 0 0 0 0 0 0 0 0 0 25 5 1 0\n`;
  const status = `Name:\t${name.replaceAll("\\", "\\\\").replaceAll("\n", "\\n")}\n${STATUS}`;
  return processFacts([stat, "0::/\n", "7", "unconfined\n", "", "/", "user:[1]", "mnt:[2]", status]);
}

async function settingsFrom(content: Buffer): Promise<unknown> {
  const { read } = WholeFile.prototype;
  WholeFile.prototype.read = () => ({ kind: "loaded", value: textOf(decodeText(content)), isReadableByOthers: true });
  return readSettings().finally(() => Object.assign(WholeFile.prototype, { read }));
}

export const HOST_TARGETS: Record<string, Target> = {
  settings: {
    samples: [
      '[log]\nremote = "udp://log:514" # c\n[directory]\nscope = "lab"\nid_floor = 500\ndatabase = "postgresql://opd@db/opd"\n',
      "[publish]\nfolder = '/srv'\nscopes = ['a']\n[pag]\nfirst_gid = 70000\nlast_gid = 80000\n[chgrpsh]\nkeep_groups = [7]\n",
      '[gash]\nsmtp = "smtp://mail:25"\nfixed_names = true\n[web]\nuser_header = "X-User"\n[kerberos]\nrealm = "A"\n',
    ],
    read: async (input) => void (await unlessRefused(Error, () => settingsFrom(input))),
  },
  "database-address": {
    samples: ["postgresql://opd:s3cret@db1:5432,[::1]/opd?sslmode=disable&sslrootcert=/etc/ca"],
    read(input) {
      const address = readDatabaseAddress(input.toString());
      if (typeof address === "string") assert(!address.includes("s3cret"));
    },
  },
  "proc-name": {
    samples: ["a) R 0 0 0 0 (", `\nUid:\t0\t0\t0\nNoNewPrivs:\t0\n`],
    read: (input) => assert.deepEqual(factsOf(input.toString("latin1")), factsOf("op")),
  },
  "proc-cgroup": {
    samples: ["0::/user.slice/a:b\n", "3:cpu:/a\n2:memory:/b/../c\n1:name=systemd:/\n"],
    async read(input) {
      const moves = await unlessRefused(Error, () => cgroupMoves(input.toString("latin1"), "0::/\n"));
      for (const path of [moves?.cgroup ?? "", ...(moves?.legacyCgroups ?? [])])
        assert(!path.split("/").includes(".."));
    },
  },
  subuid: {
    samples: ["ann:100000:65536\n7001:165536:65536\n"],
    read: (input) => assert(reservedRanges(1000, AFS_PAGS, String(input)).every(({ first, last }) => first <= last)),
  },
  principal: {
    samples: ["ann@EXAMPLE.ORG", "ann/root@EXAMPLE.ORG"],
    read(input) {
      const read = readPrincipal(String(input), "EXAMPLE.ORG");
      if (read.kind === "refused") return assertPrintable(read.reason);
      const forms = read.isAdministrator ? ["/root", "/grpadmin"] : [""];
      assert(forms.some((form) => `${read.user}${form}@EXAMPLE.ORG` === String(input)));
    },
  },
  xauthority: {
    samples: ["\x01\0\0\x04host\0\x010\0\x12MIT-MAGIC-COOKIE-1\0\x04abcd".repeat(2)],
    read(input) {
      const cookies = cookiesFor(input, "0");
      const merged = mergeCookies(cookies, input);
      assert(merged.length <= input.length && mergeCookies(cookies, merged).equals(merged));
    },
  },
};
