import { expect, test } from "vitest";
import { weigh, whichGroup } from "../../daemon/root/host/accounts/weigh.ts";

/** Each word is a fact that holds. `dir` makes it one of the directory's groups. */
function weighed(words: string) {
  const has = (word: string) => words.split(" ").includes(word);
  const membership = has("login") ? "login" : has("member") ? "member" : undefined;
  const directory = {
    isFormerName: has("former"),
    isMandatory: false,
    membership,
    holdsAnywhere: has("elsewhere") || membership !== undefined,
    isExcluded: has("excluded"),
  } as const;
  return weigh({
    isPrimary: has("primary"),
    hostLists: has("host"),
    fileLists: has("file"),
    withFile: has("chgrpsh"),
    directory: has("dir") ? directory : undefined,
  });
}

test.each([
  ["", undefined, false],
  ["host", "login", true],
  ["file", undefined, true],
  ["file chgrpsh", "member", true],
  ["host file chgrpsh", "login", true],
  ["dir", undefined, false],
  ["dir login", "login", true],
  ["dir member", "member", true],
  ["dir member host", "member", true],
  ["dir elsewhere", undefined, true],
  ["dir host", undefined, true],
  ["dir file chgrpsh", undefined, true],
  ["dir primary", "login", true],
  ["dir primary excluded", undefined, true],
  ["dir login excluded", undefined, true],
  ["dir former login", undefined, true],
  ["dir former host", undefined, true],
  ["dir former host member", "member", true],
])("rule 14: given [%s], the membership is %s, and that a ban reaches them is %s", (words, membership, isListed) => {
  expect(weighed(words)).toMatchObject({ membership, isListed, managed: words.startsWith("dir") });
});

test.each([
  ["", undefined],
  ["host", "host"],
  ["host counterpart", "host"],
  ["host file dir chgrpsh", "host"],
  ["file", undefined],
  ["file chgrpsh", "file"],
  ["file chgrpsh file-reserved", undefined],
  ["file chgrpsh counterpart", undefined],
  ["file chgrpsh outdated", undefined],
  ["dir", "dir"],
  ["dir dir-reserved", undefined],
  ["dir counterpart", undefined],
  ["dir clash", undefined],
  ["dir file", undefined],
  ["dir file chgrpsh", "file"],
  ["dir file chgrpsh file-reserved", undefined],
  ["dir file outdated", "dir"],
  ["dir file outdated chgrpsh file-reserved", "dir"],
])("rule 10: given [%s], the source whose group counts is %s", (words, source) => {
  const has = (word: string) => words.split(" ").includes(word);
  const claim = (name: string, facts: object) =>
    has(name) ? { group: { name, gid: 5000 }, isReserved: has(`${name}-reserved`), ...facts } : undefined;
  const claims = {
    host: claim("host", {})?.group,
    file: claim("file", { isOutdated: has("outdated") }),
    directory: claim("dir", { clashesWithFile: has("clash") }),
  };
  expect(whichGroup(claims, { withFile: has("chgrpsh"), hostHasCounterpart: has("counterpart") })?.name).toBe(source);
});
