import { HIGHEST_ID, parseId } from "../../ids.ts";
import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import { closest } from "../../text/suggest.ts";
import { WARNING_CODES } from "../policy.ts";
import type { Callers, Reference, Rule } from "../rule.ts";
import { splitList } from "./list.ts";
import type { Report } from "./report.ts";
import type { Token } from "./token.ts";

// Each reader reports what is wrong with a value. What it gives after an error is never used in a rule.

const CALLERS: Callers = { kind: "callers" };
// Its milliseconds fit the 32 bits that poll(2) takes.
const MOST_HOURS = 500;
const BAD_ID = /^[-+#]|^\d+$|^0x[\da-f]+$/i;

export function readUid(value: Token, report: Report): Rule["uid"] | undefined {
  if (value.text === "") return CALLERS;
  if (value.text.includes(",")) return report.error(value.place, "uid takes one user", "use users= for who may run it");
  return readReference(value, report);
}

export function readGid(value: Token, report: Report): Rule["gid"] | undefined {
  if (value.text === "") return CALLERS;
  const elements = splitList(value, "names", report);
  if (elements.length === 0) return report.error(value.place, "gid names no group", "name one, or drop the comma");
  const [primary, ...others] = elements.flatMap((element) => readReference(element, report) ?? []);
  return primary && { kind: "list", groups: [primary, ...others] };
}

/** A null setting gives undefined. */
export function readPath({ text, place }: Token, report: Report): Bytes | undefined {
  if (text === "") return undefined;
  if (text.startsWith("/")) return text;
  return report.error(place, `${excerpt(text)} is not an absolute path`, "give the full path, starting with /");
}

export function readUmask({ text, place }: Token, report: Report): Rule["umask"] | undefined {
  if (text === "") return CALLERS;
  if (/^0*[0-7]{1,3}$/.test(text)) return { kind: "mask", mask: Number.parseInt(text, 8) };
  return report.error(place, `${excerpt(text)} is not a umask`, "write an octal number from 000 to 777, such as 027");
}

/** `password=no` lifts DEFAULT's. A null setting does not, since it may be a hash that is missing. */
export function readPassword({ text, place }: Token, report: Report): Rule["password"] {
  if (text === "yes") return CALLERS;
  if (/^(?:\$[\w$=,./]{10,}|[\w./]{13})$/.test(text)) return { kind: "hash", hash: text };
  if (text !== "no")
    report.error(
      place,
      "this is not a password's hash",
      "write password, password=no, or a hash from `openssl passwd -6`",
    );
  return undefined;
}

export function readSwitch({ text, place }: Token, on: string, off: string, report: Report): boolean {
  if (text !== on && text !== off) report.error(place, `${excerpt(text)} is not a choice`, `write ${on} or ${off}`);
  return text === on;
}

const BASE_ENVIRONMENTS = new Map<string, Rule["baseEnvironment"]>([
  ["basic", "basic"],
  ["sudo", "sudo"],
  ["yes", "callers"],
  ["no", "empty"],
]);

export function readBaseEnvironment({ text, place }: Token, report: Report): Rule["baseEnvironment"] | undefined {
  return (
    BASE_ENVIRONMENTS.get(text) ??
    report.error(place, `${excerpt(text)} is not a choice`, "write basic, sudo, yes or no")
  );
}

function readReference({ text, place }: Token, report: Report): Reference | undefined {
  const id = parseId(text);
  if (id !== undefined) return { kind: "id", id, place };
  if (!BAD_ID.test(text)) return { kind: "name", name: text.replaceAll("\\,", ",") as Bytes, place };
  return report.error(place, `${excerpt(text)} is not an id`, `write a name or a decimal number up to ${HIGHEST_ID}`);
}

/** A null setting lifts DEFAULT's. */
export function readDuration({ text, place }: Token, what: string, report: Report): number | undefined {
  if (text === "") return undefined;
  const [, count, unit] = /^(\d+)([smh]?)$/.exec(text) ?? [];
  const seconds = Number(count) * (unit === "h" ? 3600 : unit === "m" ? 60 : 1);
  if (seconds > 0 && seconds <= MOST_HOURS * 3600) return seconds;
  return report.error(place, `${excerpt(text)} is not ${what}`, `write 90, 90s, 15m or 2h, from 1s to ${MOST_HOURS}h`);
}

export function readNetgroups(value: Token, report: Report): readonly Bytes[] {
  return splitList(value, "names", report).map(({ text, place }) => {
    if (/^!|[/|*()[\]\\]/.test(text)) {
      report.error(
        place,
        `${excerpt(text)} is not the name of a netgroup`,
        "list plain names, with no pattern or expiry",
      );
    }
    return text;
  });
}

export function readSilenced(value: Token, report: Report): readonly string[] {
  return splitList(value, "names", report).flatMap(({ text, place }) => {
    if ((WARNING_CODES as readonly string[]).includes(text)) return [text];
    const near = closest(text, WARNING_CODES);
    const mend = near ? `did you mean ${near}?` : `the codes are ${WARNING_CODES.join(", ")}`;
    report.warning(place, `no warning is called ${excerpt(text)}`, mend);
    return [];
  });
}
