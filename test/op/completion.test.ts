import { cpSync, existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { Terminal } from "../host/terminal.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({
  policy: String.raw`
tape   /usr/bin/true $1 $2; users=alice uid=root as=backup7 $1=enable,disable $2=all,unit[01]
tarpit /usr/bin/true; users=bob
say    /usr/bin/true $*; users=alice $*="a b","b$(touch /tmp/ran)","c\*",d=e:f@g,"e'!x",/etc/.*
`,
});
const FOLDER = "/run/project/systemd/completion";
// ^T puts `show` before the line and enters it, so a test sees the words as the shell reads them.
const SHOW = String.raw`PS1='<ready>'; show() { printf '['; printf '%s|' "$@"; printf ']\n'; }`;
const SHELLS = {
  bash: {
    start: "exec bash --rcfile /srv/rc",
    rc: String.raw`${SHOW}
      XDG_DATA_DIRS=/srv/share; source /usr/share/bash-completion/bash_completion
      bind '"\C-t": "\C-ashow \C-m"'`,
  },
  zsh: {
    start: "cp /srv/rc ~/.zshrc; exec zsh -d",
    rc: `${SHOW}
      fpath=(${FOLDER}/zsh $fpath); autoload compinit; compinit -u
      bindkey -e; bindkey -s '^T' '^Ashow ^M'`,
  },
};

describe.each(["bash", "zsh"] as const)("%s", (shell) => {
  async function login(): Promise<Terminal> {
    writeFile("/srv/rc", SHELLS[shell].rc);
    if (!existsSync("/srv/share"))
      cpSync(`${FOLDER}/bash`, "/srv/share/bash-completion/completions", { recursive: true });
    const terminal = await Terminal.open("alice", { groups: [8001], env: { TERM: "dumb" } });
    await terminal.enter(SHELLS[shell].start);
    await terminal.shows(/<ready>/);
    return terminal;
  }

  /** Each case is the keys, and the words that they must leave on the line. */
  async function completes(cases: Record<string, string>): Promise<void> {
    const terminal = await login();
    for (const [keys, words] of Object.entries(cases)) {
      terminal.type(`${keys}\x14`);
      const [, seen] = await terminal.shows(/\[([^[\n]*)\|\]\r\n/);
      expect(seen, JSON.stringify(keys)).toBe(words);
      await terminal.shows(/<ready>/);
    }
  }

  test("op offers the caller's own mnemonics, then literal choices", async () => {
    await completes({
      "op ta\td\t\t": "op|tape|disable|all",
      "op -u ba\tta\td\t": "op|-u|backup7|tape|disable",
      "op tar\t": "op|tar",
      "op tape enable u\t": "op|tape|enable|u",
      "op --li\t": "op|--list",
      "op say /etc/op.acc\t": "op|say|/etc/op.access",
    });
  });

  test("a choice arrives as one word, and is never evaluated", async () => {
    await completes({
      "op say a\tb\tc\te\t": "op|say|a b|b$(touch /tmp/ran)|c*|e'!x",
      'op say "b\t': "op|say|b$(touch /tmp/ran)",
      "op say 'e\t": "op|say|e'!x",
      "op say a\\ \t": "op|say|a b",
      "op say d=e:\t": "op|say|d=e:f@g",
      "op say d=e:f@\t": "op|say|d=e:f@g",
      "op tape 'enable' \t": "op|tape|enable|all",
    });
    expect(existsSync("/tmp/ran")).toBe(false);
  });

  test("chgrpsh offers groups to add and to remove, then a command and its arguments", async () => {
    await completes({
      "chgrpsh +l\t-t\tgrpadm\t": "chgrpsh|+lab|-tapes|grpadmin",
      "chgrpsh +oper\t": "chgrpsh|+oper",
      "chgrpsh -l\t": "chgrpsh|-l",
      "chgrpsh +x,l\t": "chgrpsh|+x,lab",
      "chgrpsh --prim\tl\t": "chgrpsh|--primary|lab",
      "chgrpsh --primary=t\t": "chgrpsh|--primary=tapes",
      "chgrpsh --for /etc/op.acc\top ta\t": "chgrpsh|--for|/etc/op.access|op|tape",
    });
  });

  test("grpadmin offers commands, options and names", async () => {
    await newGroup({ name: `${shell}fans` });
    await completes({
      [`grpadmin addm\t${shell}f\t-w\tann`]: `grpadmin|addmember|${shell}fans|-who|ann`,
      [`grpadmin showmembers x,${shell}f\t,y`]: `grpadmin|showmembers|x,${shell}fans,y`,
      [`grpadmin addel\t${shell}f\t-w\tann`]: `grpadmin|addeligible|${shell}fans|-who|ann`,
      "grpadmin setgrp x -lo\tn\t": "grpadmin|setgrp|x|-longest|none",
      "grpadmin setgrp x --mandatory=y\t": "grpadmin|setgrp|x|--mandatory=yes",
    });
  });

  test("opd offers what its help lists", async () => {
    await completes({ "opd ch\t--j\t/etc/op.acc\t": "opd|check|--json|/etc/op.access" });
  });
});
