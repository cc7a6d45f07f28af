/** Where the page is served. */
export interface Place {
  /** As people's browsers know it. */
  readonly url: URL;
  /** In which a proxy names the user, if the daemon's settings trust one. */
  userHeader: string | null;
}
