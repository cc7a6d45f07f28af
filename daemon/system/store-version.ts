/** The number of migrations in daemon/directory/store/migrations.ts. */
export const STORE_VERSION = 6;

export function newerStore(place: string, version: number): Error {
  return new Error(
    `${place} was written by a newer opd (format ${version}; this one reads up to ${STORE_VERSION}) and is left ` +
      "untouched; install that version again",
  );
}

export const ORPHANED_CACHE =
  "is only a cache of a site's database; set database in /etc/opd.toml again, or use `opd migrate-store --to sqlite`";
