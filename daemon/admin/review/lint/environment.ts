import type { Rule } from "../../../../policy/op/rule.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import type { Finding } from "./finding.ts";

const CHOOSES_CODE =
  /^(PATH|LD_.*|GCONV_PATH|BASH_ENV|ENV|PYTHON(PATH|HOME)|PERL5?LIB|PERL5OPT|RUBY(LIB|OPT)|NODE_(OPTIONS|PATH))$/;

export function inheritedEnvironment({ baseEnvironment, environment }: Rule): Finding[] {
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
