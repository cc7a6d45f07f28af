// The files of an import, which come as one upload.
import * as v from "valibot";
import type { SourceFile } from "../formats/groups/import-plan.ts";
import type { ChangeContext } from "./context.ts";
import { Count, Text } from "./inputs.ts";
import { Refused } from "./refused.ts";

const LARGEST_UPLOAD = 256 * 1024 * 1024;
/** The readers hold every line, and the largest upload could have more than Node can. */
const MOST_LINES = 5_000_000;

export const Files = v.pipe(
  v.array(v.strictObject({ name: Text, size: Count })),
  v.minLength(1, "name a file"),
  v.check((files) => totalSize({ files }) <= LARGEST_UPLOAD, "the files come to over 256 MiB; import them in parts"),
);

interface WithFiles {
  readonly files: readonly { readonly name: string; readonly size: number }[];
}

export function totalSize({ files }: WithFiles): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

export function uploadedFiles({ upload }: ChangeContext, { files }: WithFiles): SourceFile[] {
  if ([..."\n\r"].some((lineEnd) => hasMoreThan(MOST_LINES, lineEnd.charCodeAt(0), upload)))
    throw new Refused("the files have over 5,000,000 lines; import them in parts");
  let end = 0;
  return files.map(({ name, size }) => {
    end += size;
    return { name, content: upload.subarray(end - size, end) };
  });
}

function hasMoreThan(most: number, byte: number, content: Buffer): boolean {
  let count = 0;
  for (let at = content.indexOf(byte); at >= 0 && count <= most; at = content.indexOf(byte, at + 1)) count++;
  return count > most;
}
