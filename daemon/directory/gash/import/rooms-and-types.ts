import type { RoomRecord, TypeRecord } from "../../../../policy/gash/model.ts";
import type { System } from "../../formats/gash-readers/hosts-info.ts";
import { isDialIn, type Room, type SystemType } from "../../formats/gash-readers/rooms-and-types.ts";
import { loadRecords } from "../load/records.ts";
import { type Importing, noteDifferences } from "./importing.ts";

const USUAL_HOSTS = { first: 1, last: 254 };

/** Those that are defined, and those that a system merely names. */
export async function importRoomsAndTypes(
  { db, report, rows }: Importing,
  files: {
    readonly rooms: readonly Room[];
    readonly types: readonly SystemType[];
    readonly systems: readonly System[];
  },
): Promise<void> {
  const records = await loadRecords(db, ["room", "network", "type"]);
  const rooms = new Map(records.room.map((room) => [room.name, room]));
  const types = new Map(records.type.map((type) => [type.name, type]));
  const networks = new Set(records.network.map(({ name }) => name));
  function addRoom(room: RoomRecord): void {
    rooms.set(room.name, room);
    rows.add("rooms", { name: room.name });
    for (const [position, network] of room.networks.entries()) {
      if (!networks.has(network)) rows.add("networks", { name: network, description: "" });
      networks.add(network);
      rows.add("room_networks", { room: room.name, network, position });
    }
  }
  function addType(type: TypeRecord): void {
    const { name, first, last, dialIn } = type;
    types.set(name, type);
    rows.add("system_types", { name, first_host: first, last_host: last, dial_in: Number(dialIn) });
  }

  for (const room of files.rooms) {
    const same = rooms.get(room.name);
    if (same) noteDifferences(report, room.at, `the room ${room.name}`, ["networks"], same, room);
    else addRoom(room);
  }
  for (const type of files.types) {
    const same = types.get(type.name);
    if (same) noteDifferences(report, type.at, `the type ${type.name}`, ["first", "last", "dialIn"], same, type);
    else addType(type);
  }
  for (const { at, room, type } of files.systems) {
    if (room && !rooms.has(room)) addRoom({ name: room, networks: [] });
    if (!type || types.has(type)) continue;
    addType({ name: type, ...USUAL_HOSTS, dialIn: isDialIn(type) });
    report.warn(at, `the type ${type} has no range, so it gets the host numbers 1 to 254`);
  }
  await rows.write();
}
