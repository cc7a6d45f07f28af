import { databaseOf } from "../system/settings.ts";
import type { Session } from "./change.ts";
import type { ChangeContext } from "./request/context.ts";
import type { Meanwhile } from "./request/operation.ts";
import { GaveWay } from "./store/gave-way.ts";
import { changesSince } from "./store/recent.ts";

/** A smaller upload holds up other writers for about two seconds at most. */
export const LARGE_UPLOAD = 256 * 1024;
const MOST_TRIES = 3;

/** Applies the change, and calls `settle` after it in the same transaction. */
type Apply<Result> = (session: Session, settle: (context: ChangeContext) => Promise<void>) => Promise<Result>;

/**
 * Makes a long change to a site's database while other writers go on. It takes its turn only at the end, and counts as
 * made after theirs. If they keep getting in its way, it takes its turn first, as any other change does.
 */
export async function changeAside<Result>(
  session: Session,
  meanwhile: Meanwhile,
  apply: Apply<Result>,
): Promise<Result> {
  const address = databaseOf(session.settings);
  if (!address) return apply(session, async () => {});
  const { AsideEngine, MOST_MEANWHILE } = await import("./store/postgres/aside.ts");
  let began: number | undefined;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const engine = new AsideEngine(address);
    try {
      return await apply({ ...session, engine }, async (context) => {
        const { start } = engine;
        const footprint = await meanwhile(context);
        const last = await engine.takeTurn(context.db);
        const changes = start && (await changesSince(engine, context.db, start, last, MOST_MEANWHILE));
        if (!changes) throw new GaveWay();
        await footprint.refuseUndoing(began ?? start.revision);
        await footprint.follow(changes);
      });
    } catch (error) {
      if (!(error instanceof GaveWay)) throw error;
      began ??= engine.start?.revision;
    }
  }
  return apply(session, async (context) => {
    if (began !== undefined) await (await meanwhile(context)).refuseUndoing(began);
    context.notes.push("other changes kept getting in the way, so in the end they had to wait for this one");
  });
}
