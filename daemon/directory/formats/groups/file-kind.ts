import { linesOf } from "./cell-principals.ts";

export type FileKind = "group" | "passwd" | "pdb" | "pdbtool users" | "pdbtool groups";

const HEAD = 1024 * 1024;

/** Goes by content. Whatever is nothing else is a group file, whose reader says what is wrong with it. */
export function kindOfFile(content: Buffer): FileKind {
  const lines = linesOf("", content.subarray(0, HEAD))
    .map(({ text }) => text.replace(/\s#.*/, ""))
    .filter((text) => !/^[+-]/.test(text));
  const fields = (lines[0] ?? "").split(":").map((field) => field.trim());
  const [name = "", password, id = "", fourth = ""] = fields;
  if (name === ";" || (fields.length < 3 && lines.some((text) => text.includes("(")))) return "pdb";
  // On macOS and HP-UX, -1 and -2 are nobody's.
  const isCellId = /^-\d/.test(id) && !/^-[12]$/.test(id);
  if ((id.startsWith("-") && name.includes("%")) || (isCellId && password === "*" && fourth !== ""))
    return "pdbtool groups";
  if (fields.length !== 7 || !/^-?\d+$/.test(fourth)) return "group";
  return fourth === "500" && fields.slice(4).join(":") === ":/:" ? "pdbtool users" : "passwd";
}
