// Format 5 records which memberships, exclusions, negative rights and inactivations are a full administrator's word.

const BY_FULL_ADMINISTRATOR = `added_in in (select revision from history where who = 'root' or who in (
  select name from principals join cps on member_id = id where group_id = -204 and kind = 'user'))`;

export const ADD_FIRMNESS: readonly string[] = [
  ...["members", "exclusions", "rights", "inactive"].map(
    (table) => `alter table ${table} add column firm bigint not null default 0`,
  ),
  `update members set firm = 1 where ${BY_FULL_ADMINISTRATOR}`,
  `update exclusions set firm = 1 where ${BY_FULL_ADMINISTRATOR}`,
  // Nothing says who set these, and taking them for an owner's could lift a ban.
  "update rights set firm = rights where negative = 1",
  "update inactive set firm = 1",
  // What an owner made mandatory stays so, until a full administrator takes the mark off.
  `update groups set marked = 1 where mandatory = 1 and id in (
    select member_id from exclusions where firm = 0
    union select member_id from members join groups g on g.id = group_id where firm = 0 and g.mandatory = 1)`,
  // These keep people out of a mandatory group today, which an owner's exclusion no longer would.
  "update exclusions set firm = 1 where group_id in (select id from groups where mandatory = 1)",
  // A cache that is behind cannot follow the older journal's shorter rows. Its last token now differs, so it reloads.
  "update history set token = token || '.5' where revision = (select revision from state)",
];
