// How current a cache of the site's database is, by the time of its last contact.

/** A new host's. It knows of no groups yet. */
export const NEVER_LOADED = 0;
/** In place of one that was damaged. It may have held bans, so it cannot be used at all. */
export const LOST = -1;

const CLOCK_SLACK_SECONDS = 60;

/** A contact in the future means that the clock was set back, and then nothing is known of its age. */
export function isStale(contact: number, maxSeconds: number | undefined): boolean {
  const age = Date.now() / 1000 - contact;
  return maxSeconds !== undefined && (age > maxSeconds || age < -CLOCK_SLACK_SECONDS);
}
