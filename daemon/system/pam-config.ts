const DIRECTORIES = ["/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"];

/** Where PAM looks for a file, in order. */
export function placesOf(name: string): string[] {
  return name.startsWith("/") ? [name] : DIRECTORIES.map((directory) => `${directory}/${name}`);
}

/** Without comments, and with continued lines joined. */
export function linesOf(content: Buffer): string {
  return content
    .toString("latin1")
    .replace(/#.*/g, "")
    .replace(/\\[ \t]*\n/g, " ");
}
