import { closeSync, existsSync, fsyncSync, openSync, readFileSync, rmSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { quoted } from "../../../policy/text/printable.ts";
import type { Problem } from "../../../policy/text/problem.ts";
import { PolicyFiles } from "../../root/host/policy-files.ts";
import { AuditLog, Severity } from "../../root/services/log/log.ts";
import { messageOf } from "../../system/errors.ts";
import { digestOf, keptCopies, lockPolicy, newCopy, wasMadeFrom } from "../edit/copies.ts";
import { choose, exitOnSignals, runEditor } from "../edit/dialogue.ts";
import { install, policyPath, readInstalled } from "../edit/target.ts";
import { counted, requireRoot } from "../output.ts";
import { nameSources } from "../people/name-sources.ts";
import { type AccessDiff, accessDiff, accessDiffText } from "../review/access-diff.ts";
import { delegatedNameHints } from "../review/delegated-names.ts";
import { habitHints } from "../review/hints/hints.ts";
import { withOneErrorForSudoers } from "../review/hints/sudoers.ts";
import { unusableHints } from "../review/hints/unusable.ts";
import { programInspector } from "../review/inspect-program.ts";
import { review } from "../review/review.ts";
import { showProblems } from "./show-problems.ts";

export async function editCommand(file: string | undefined): Promise<void> {
  requireRoot("edit the policy");
  const path = policyPath(file);
  const original = readInstalled(path);
  // Broken settings should stop this before any typing.
  await nameSources();
  lockPolicy();
  const copy = (await resumedCopy(path, original)) ?? newCopy(path, original);
  const leave = (): void => keepOrRemove(copy, original);
  process.on("exit", leave);
  exitOnSignals(leave);
  process.exitCode = 1;

  for (;;) {
    const failure = await runEditor(copy);
    if (failure) throw new Error(`${failure}\n${path} is unchanged`);
    const content = readDurably(copy);
    if (content.equals(original)) {
      console.log(`${path} is unchanged`);
      break;
    }
    const diff = await examineDraft(path, content);
    const answer = await nextStep(diff !== undefined);
    if (answer === "edit again") continue;
    if (answer !== "yes" || !diff) throw new Error(`${path} is unchanged${diff ? "" : ", because of the errors"}`);
    if (!readInstalled(path).equals(original)) {
      throw new Error(`${path} was changed by something else meanwhile, so nothing was installed; merge the two`);
    }
    try {
      install(path, content);
    } catch (error) {
      throw new Error(`cannot install ${path}: ${messageOf(error)}; mend that, and run opd edit again`);
    }
    logChange(path, original, content, diff);
    rmSync(copy, { force: true });
    console.log(`installed ${path}`);
    break;
  }
  process.exitCode = 0;
}

async function nextStep(isSound: boolean): Promise<"yes" | "no" | "edit again" | "quit" | undefined> {
  if (!isatty(0)) return isSound ? "yes" : "quit";
  return isSound ? choose("Install it?", ["yes", "no", "edit again"]) : choose("What now?", ["edit again", "quit"]);
}

/** With no terminal, abandoned text is only named: nobody is there to say that it should go live. */
async function resumedCopy(path: string, original: Buffer): Promise<string | undefined> {
  for (const copy of keptCopies(path)) {
    console.log(`An earlier edit that was not installed is kept in ${copy}`);
    if (!wasMadeFrom(copy, original)) console.log(`${path} has changed since, and installing that text would undo it.`);
    if (!isatty(0)) continue;
    const answer = await choose("What now?", ["resume it", "leave it", "delete it"]);
    if (answer === undefined) throw new Error(`${path} is unchanged`);
    if (answer === "resume it") return copy;
    if (answer === "delete it") rmSync(copy);
  }
  return undefined;
}

/** Shows the problems, and the access diff unless one of them blocks. */
async function examineDraft(path: string, content: Buffer): Promise<AccessDiff | undefined> {
  const sources = await nameSources();
  const [old, next] = [await new PolicyFiles().current(), await new PolicyFiles().withDraft(path, content)];
  const keyOf = ({ severity, file, at }: Problem): string => `${severity} ${at?.line}:${at?.column} ${file}`;
  const known = new Set((await review(old, sources.accounts)).problems.map(keyOf));
  const { problems } = await review(next, sources.accounts);
  const ours = problems.filter((problem) => problem.file === path || !known.has(keyOf(problem)));
  const contentOf = (file: string): Buffer => (file === path ? content : readFileSync(file));
  const hints = [
    ...(await delegatedNameHints(next, sources.accounts)),
    ...unusableHints(next.rules.values(), programInspector()),
    ...(await habitHints(next, [...new Set([...old.files, path])], contentOf, sources.accounts)),
  ].filter(({ file }) => file === path);
  for (const text of showProblems([...withOneErrorForSudoers(ours, hints), ...hints], contentOf)) console.log(text);
  const others = problems.length - ours.length;
  if (others > 0) console.log(`Other files already had ${counted(others, "problem")}; see opd check.`);
  if (ours.some(({ severity }) => severity === "error")) return undefined;
  const diff = await accessDiff(sources, old, next);
  console.log(accessDiffText(diff));
  return diff;
}

function readDurably(copy: string): Buffer {
  if (!existsSync(copy)) throw new Error("the editor removed the copy, so nothing was installed");
  const file = openSync(copy, "r");
  try {
    fsyncSync(file);
    return readFileSync(file);
  } finally {
    closeSync(file);
  }
}

function keepOrRemove(copy: string, original: Buffer): void {
  try {
    if (readFileSync(copy).equals(original)) rmSync(copy);
    else writeSync(2, `Your text is kept in ${copy}, and the next opd edit offers it.\n`);
  } catch {
    // The copy has been installed, or the terminal is gone.
  }
}

function logChange(path: string, before: Buffer, after: Buffer, { entries }: AccessDiff): void {
  const summary = entries.map(({ kind, mnemonic }) => `${kind} ${mnemonic}`).join(", ") || "no change in access";
  const file = `file=${quoted(bytesOf(path))} before=${digestOf(before)} after=${digestOf(after)}`;
  new AuditLog().note(Severity.notice, `changed user=root operation=edit ${file}: ${summary}`);
}
