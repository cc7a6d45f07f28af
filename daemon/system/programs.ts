import { fileURLToPath } from "node:url";

/** The path of a file under dist/. Every bundle lies as deep in there as this file does. */
export function builtFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}
