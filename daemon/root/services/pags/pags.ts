import { constants, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { open, readFile, rename, rm } from "node:fs/promises";
import { type IdRange, isWithin } from "../../../../policy/groups/id-ranges.ts";
import type { Identity } from "../../../../policy/identity.ts";
import { type Gid, parseId, ROOT, type Uid } from "../../../../policy/ids.ts";
import { codeOf } from "../../../system/errors.ts";
import { LIMITS } from "../../../system/limits.ts";
import { findGroups } from "../../../system/names.ts";
import { STATE_FOLDER } from "../../../system/paths.ts";
import type { Settings } from "../../../system/settings.ts";

/** No number below the one in this file is ever issued again. It moves a block at a time, to spare the disk. */
const MARK_FILE = `${STATE_FOLDER}/next-pag`;
const BLOCK = 1000;
/** Exactly the numbers issued since the host started, which is as long as a process can live. */
const ISSUED_FILE = "/run/opd/pags";
const DAY_MS = 86_400_000;

/** Process authentication groups. A PAG's number is the gid that carries it. */
export class Pags {
  readonly range: Pick<IdRange, "first" | "last">;
  #runs: [first: number, last: number][] = readRuns();
  #next = 0;
  #mark = 0;
  #reserving: Promise<void> | undefined;
  #today = { began: performance.now(), counts: new Map<Uid, number>() };

  constructor({ pag }: Settings) {
    this.range = { first: pag.first_gid, last: pag.last_gid };
  }

  isIssued(gid: number): boolean {
    return isWithin(gid, this.range) && this.#runs.some(([first, last]) => gid >= first && gid <= last);
  }

  /** 0 for none. Anyone in a PAG can make a setgid file of it, so a primary gid does not count. */
  carriedBy({ gid, groups }: Omit<Identity, "uid">): number {
    const [only = 0, ...others] = groups.filter((each) => each !== gid && this.isIssued(each));
    return others.length === 0 ? only : 0;
  }

  /** As `carriedBy`, unless a real group has since been given that gid. */
  async of(caller: Identity): Promise<number> {
    const pag = this.carriedBy(caller);
    return pag !== 0 && !(await namesRealGroup(pag)) ? pag : 0;
  }

  /** These groups, less any PAG. */
  async without(groups: readonly Gid[]): Promise<Gid[]> {
    const kept: Gid[] = [];
    for (const gid of groups) if (!isWithin(gid, this.range) || (await namesRealGroup(gid))) kept.push(gid);
    return kept;
  }

  async issue(asker: Uid): Promise<Gid> {
    this.#ration(asker);
    for (;;) {
      while (this.#next >= this.#mark) await this.#reserve();
      const gid = this.#next++;
      if (gid > this.range.last)
        throw new Error("every PAG number has been used; raise last_gid under [pag] in /etc/opd.toml");
      if (await namesRealGroup(gid)) continue;
      this.#note(gid);
      writeFileSync(`${ISSUED_FILE}.new`, JSON.stringify(this.#runs), { mode: 0o600 });
      renameSync(`${ISSUED_FILE}.new`, ISSUED_FILE);
      return gid as Gid;
    }
  }

  /** Look-ups can finish out of order, so the number may join the runs on both sides. */
  #note(gid: number): void {
    const touches = ([first, last]: readonly [number, number]): boolean => last === gid - 1 || first === gid + 1;
    const joined = [gid, ...this.#runs.filter(touches).flat()];
    this.#runs = [...this.#runs.filter((run) => !touches(run)), [Math.min(...joined), Math.max(...joined)]];
  }

  /** Numbers are never reused, so one user must not be able to use them up. */
  #ration(uid: Uid): void {
    if (performance.now() - this.#today.began > DAY_MS) this.#today = { began: performance.now(), counts: new Map() };
    const count = (this.#today.counts.get(uid) ?? 0) + 1;
    if (uid !== ROOT && count > LIMITS.pagsPerUserPerDay)
      throw new Error(`you have made ${LIMITS.pagsPerUserPerDay} PAGs today`);
    this.#today.counts.set(uid, count);
  }

  #reserve(): Promise<void> {
    const reserve = async (): Promise<void> => {
      const next = Math.max(this.range.first, this.#next, await readMark(), ...this.#runs.map(([, last]) => last + 1));
      await writeMark(next + BLOCK);
      [this.#next, this.#mark] = [next, next + BLOCK];
    };
    this.#reserving ??= reserve().finally(() => {
      this.#reserving = undefined;
    });
    return this.#reserving;
  }
}

export function pagName(gid: number): string {
  return `pag-${gid}`;
}

async function namesRealGroup(gid: number): Promise<boolean> {
  const [group] = await findGroups([gid]);
  return group !== undefined && group.name !== pagName(gid);
}

function readRuns(): [number, number][] {
  try {
    return JSON.parse(readFileSync(ISSUED_FILE, "utf8"));
  } catch {
    return [];
  }
}

// The folder is the directory's, so nothing there is followed or waited for.
async function readMark(): Promise<number> {
  const flag = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const text = await readFile(MARK_FILE, { encoding: "latin1", flag }).catch((error) =>
    codeOf(error) === "ENOENT" ? "0" : "",
  );
  const mark = parseId(text.trim());
  if (mark === undefined)
    throw new Error(`${MARK_FILE} is damaged; as root, write into it a number above every PAG so far`);
  return mark;
}

async function writeMark(mark: number): Promise<void> {
  mkdirSync(STATE_FOLDER, { recursive: true, mode: 0o700 });
  await rm(`${MARK_FILE}.new`, { force: true });
  const file = await open(`${MARK_FILE}.new`, "wx", 0o600);
  await file
    .writeFile(`${mark}\n`)
    .then(() => file.sync())
    .finally(() => file.close());
  await rename(`${MARK_FILE}.new`, MARK_FILE);
  const folder = await open(STATE_FOLDER, "r");
  await folder.sync().finally(() => folder.close());
}
