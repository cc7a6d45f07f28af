import type { Rule } from "../../../../policy/op/rule.ts";
import { LOADING_VARIABLES } from "../../../../policy/op/unsafe-variables.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Finding } from "./finding.ts";

const CHOOSES_CODE =
  /^(PATH|LD_.*|GCONV_PATH|BASH_ENV|ENV|PYTHON(PATH|HOME)|PERL5?LIB|PERL5OPT|RUBY(LIB|OPT)|NODE_(OPTIONS|PATH))$/;

/** The names that the pattern above stands for, and the others that sudo never passes. */
const EXAMPLES = ["LD_PRELOAD", "GCONV_PATH", "NODE_OPTIONS", "NODE_PATH", ...LOADING_VARIABLES];

export function inheritedEnvironment(rule: Rule): Finding[] {
  return [...byName(rule), ...byPrefix(rule), ...bySetenv(rule)];
}

function byPrefix({ prefixes }: Rule): Finding[] {
  return prefixes.flatMap((prefix): Finding[] => {
    const example = prefix.startsWith("LD_") ? `${prefix}...` : EXAMPLES.find((name) => name.startsWith(prefix));
    if (!example) return [];
    const message = `$${prefix}* passes on the caller's ${example}, so they can choose the code that runs`;
    return [{ code: "environment", message, mend: "use a longer prefix, or name the variables that it needs" }];
  });
}

/** Under ANY it adds nothing to what the caller has, and EDIT runs no program of the entry's. */
function bySetenv({ allowSetenv, command: [program] }: Rule): Finding[] {
  if (!allowSetenv || program?.kind === "any" || program?.kind === "edit") return [];
  const message = "setenv lets the caller set variables such as LD_PRELOAD, which can run any code";
  return [{ code: "setenv", message, mend: "remove it, and name the variables that it needs, as in $TERM or $LC_*" }];
}

function byName({ baseEnvironment, environment }: Rule): Finding[] {
  if (baseEnvironment === "callers") {
    const message = "environment passes on all the caller's variables, and LD_PRELOAD or PATH can run any code";
    return [
      { code: "environment", message, mend: "write environment=basic, or name the ones that it needs, as in $TERM" },
    ];
  }
  return [...environment]
    .filter(([name, { kind }]) => kind === "inherit" && CHOOSES_CODE.test(name))
    .map(([name]) => ({
      code: "environment",
      message: `the caller's ${excerpt(name)} is passed on, so they can choose the code that runs`,
      mend: `give it a value, as in $${excerpt(name)}=${name === "PATH" ? "/usr/sbin:/usr/bin" : "VALUE"}`,
    }));
}
