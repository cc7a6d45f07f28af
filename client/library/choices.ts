import { OpdError } from "../../daemon/wire/call.ts";

/** What an entry may let the caller choose. Each is one of op's options. */
export interface Choices {
  /** `-u`: a name, or `#` and a uid. */
  readonly user?: string;
  /** `-g`: a name, or `#` and a gid. */
  readonly group?: string;
  /** `-E`, or the names for `--preserve-env`. */
  readonly preserveEnv?: boolean | readonly string[];
  /** `--set`. */
  readonly setEnv?: Readonly<Record<string, string>>;
  /** `--login`. */
  readonly login?: boolean;
}

export function optionsFor({ user, group, preserveEnv = false, setEnv = {}, login }: Choices): string[] {
  const kept = typeof preserveEnv === "boolean" ? [] : preserveEnv;
  if (!Array.isArray(kept)) throw new OpdError("usage", "preserveEnv must be true, false or an array of names");
  if (![...kept, ...Object.keys(setEnv)].every((name) => /^[A-Za-z_]\w*$/.test(name)))
    throw new OpdError("usage", "the name of a variable must be letters, digits and _");
  const given = [user, group].filter((value) => value !== undefined);
  if (![...given, ...Object.values(setEnv)].every((value) => typeof value === "string" && !value.includes("\0")))
    throw new OpdError("usage", "user, group and the values of setEnv must be strings with no NUL");
  return [
    ...(user === undefined ? [] : [`--user=${user}`]),
    ...(group === undefined ? [] : [`--group=${group}`]),
    ...(preserveEnv === true ? ["--preserve-env"] : kept.map((name) => `--preserve-env=${name}`)),
    ...Object.entries(setEnv).map(([name, value]) => `--set=${name}=${value}`),
    ...(login ? ["--login"] : []),
  ];
}
