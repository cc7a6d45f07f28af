import type { Rule } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Finding } from "./finding.ts";
import { optionHoles } from "./option-argument.ts";
import { accepts, type Slot } from "./slots.ts";
import { codeOf, type Step } from "./steps.ts";

const STARTS_A_SHELL = /^(chroot|nsenter|unshare|runuser|sudo|doas|pkexec|systemd-run)$/;
const FIXED_SCRIPT = "run a fixed script that does the one job";

export function magicShell(): Finding[] {
  return found("MAGIC_SHELL gives the caller a shell", "name the commands that they need");
}

export function shellEscapes(step: Step, rule: Rule): Finding[] {
  const { trait, words, program } = step;
  const name = excerpt(step.name as Bytes);
  const [chooser] = program.holes;
  if (trait && chooser && !chooser.values) {
    return found(`${chooser.name} chooses the program, and may name ${name}`, "list the programs in its pattern");
  }
  switch (trait?.kind) {
    case undefined:
      return [];
    case "wrapper":
      return step.isBare && STARTS_A_SHELL.test(step.name)
        ? found(`${name} with no command can start a shell`, "add the command")
        : [];
    case "interactive": {
      const mend = (trait.what === "an editor" && editInstead(step)) || trait.mend;
      return found(`${name} is ${trait.what}, from which the caller can run any command`, mend);
    }
    case "language":
    case "filter": {
      const code = codeOf(step);
      if (!code) return found(`${name} runs whatever commands the caller gives it`, FIXED_SCRIPT);
      const [hole] = code.slot.holes;
      const isChosen = code.kind === "script" && hole && !hole.values && !/^\/.*\//.test(code.slot.start);
      return isChosen ? found(`${hole.name} chooses the script that ${name} runs`, FIXED_SCRIPT) : [];
    }
    case "paging": {
      if (step.name === "systemctl" && mayEdit(words)) {
        return found("systemctl edit opens an editor, from which the caller can run any command", "list the verbs");
      }
      const pager = rule.environment.get(trait.variable as Bytes);
      if (pager?.kind === "set" && /^((\/usr)?\/bin\/)?cat$|^$/.test(pager.value)) return [];
      if (words.some(({ fixed }) => fixed === "--no-pager")) return [];
      return found(`${name} can start a pager, from which the caller can run any command`, "add --no-pager");
    }
    case "by option":
      return optionHoles(step).length > 0
        ? found(`${name} can run any command through options such as ${trait.option}`, "let no argument be an option")
        : [];
  }
}

/** The command to write, where the editor's files are plain to see. */
function editInstead({ words }: Step): string | undefined {
  const files = words
    .filter(({ start }) => !/^[-+]/.test(start))
    .map(({ parts }) => parts.map((part) => (typeof part === "string" ? part : part.name)).join(""));
  const arePlain = files.length > 0 && files.every((file) => /^\/([\w./@+-]|\$\d)+$/.test(file));
  return arePlain ? `write \`EDIT ${files.join(" ")}\` as the command, and the editor runs as the caller` : undefined;
}

function mayEdit(words: readonly Slot[]): boolean {
  const verb = words.find(({ start }) => !start.startsWith("-"));
  const [hole] = verb?.holes ?? [];
  return hole ? verb?.parts.length === 1 && accepts(hole, "edit") : verb?.fixed === "edit";
}

function found(message: string, mend: string): Finding[] {
  return [{ code: "shell-escape", message, mend }];
}
