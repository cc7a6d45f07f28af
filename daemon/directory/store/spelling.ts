/** What the two databases spell differently. */
export interface Spelling {
  /** After a table whose rows should be stored in the order of its key. */
  readonly clustered: string;
  /** A primary key that counts up by itself. */
  readonly serial: string;
}
