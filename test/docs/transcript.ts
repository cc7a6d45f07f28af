// The ```console blocks of a guide. CONTRIBUTING.md describes their form.

export interface Step {
  line: number;
  user: string;
  /** Only where the prompt names one, as in `root@www1# `. */
  host?: string;
  command: string;
  output: string[];
}

const PROMPT = /^(root(?=\S*#)|[a-z][a-z0-9]*(?=\S*\$))(?:@([a-z][a-z0-9]*))?[#$] (.*)/;
const HERE_DOCUMENT = /(?<!<)<<\s*['"]?(\w+)/;

export function stepsOf(page: string): Step[] {
  const lines = page.split("\n");
  const steps: Step[] = [];
  let at = 0;
  function take(): string {
    if (at === lines.length) throw new Error(`line ${steps.at(-1)?.line}: the block or here-document does not end`);
    return lines[at++];
  }
  function readCommand(first: string): string {
    let command = first;
    while (command.endsWith("\\")) command += `\n${take()}`;
    const [, end] = HERE_DOCUMENT.exec(command) ?? [];
    while (end && !command.endsWith(`\n${end}`)) command += `\n${take()}`;
    return command;
  }
  while (at < lines.length) {
    if (take().trim() !== "```console") continue;
    if (!PROMPT.test(lines[at])) throw new Error(`line ${at + 1}: a console block starts with a prompt, unindented`);
    for (let text = take(); text !== "```"; text = take()) {
      const [, user, host, first] = PROMPT.exec(text) ?? [];
      if (user) steps.push({ line: at, user, host, command: readCommand(first), output: [] });
      else steps.at(-1)?.output.push(text);
    }
  }
  return steps;
}

/** Space at the end of a line does not count, and `...` stands for any text. */
export function fits(shown: string[], printed: string): boolean {
  const tidy = (text: string) => text.replace(/[ \t\r]+$/gm, "").trimEnd();
  const parts = tidy(shown.join("\n")).split(/\n?^\.\.\.$\n?|\.\.\./m);
  const pattern = parts.map((part) => part.replace(/[^\w\s]/g, "\\$&")).join(".*");
  return new RegExp(`^${pattern}$`, "s").test(tidy(printed));
}
