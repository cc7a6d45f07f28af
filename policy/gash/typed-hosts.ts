// Words that would pass as host names, but were hardly meant as such. A name that is written in full is always taken.
import { shown } from "../groups/names.ts";

const DEVICE = /^(lo|(eth|wlan|bond|vlan|virbr|en|eno|ens|em|br)\d+|(en|wl)(p\d+s\d+\w*|x[\da-f]{12}))([.:]\d+)?$/;

/** Also one that is a little short or long, or has a wrong character or the letter O for a zero. */
function resemblesEther(word: string): boolean {
  const parts = word.split(/[-:._]/);
  const bare = parts.join("");
  const strays = bare.replace(/[\da-fo]/g, "").length;
  const isPairs = parts.length >= 4 && parts.every(({ length }) => length <= 3);
  const pairs = parts.filter((part) => /^[\da-fo]{2}$/.test(part));
  // A name such as pc-10-20-30-40 starts with a word.
  if (isPairs) return /^[\da-fo]+$/.test(parts[0] ?? "") && pairs.length >= Math.max(3, parts.length - 2);
  return /^[\da-fo].{9,13}$/.test(bare) && strays <= 1 && bare.replace(/\D/g, "").length >= 4;
}

/** Says what is wrong and the mend. */
export function whyNoHostName(typed: string, domain: string): string | undefined {
  const word = typed.toLowerCase();
  if (word.endsWith(`.${domain}`)) return undefined;
  const otherwise = `or, if you do mean a host name, write it in full, ending in .${domain}`;
  if (DEVICE.test(word))
    return `${shown(typed)} names a network device, which gash does not record; leave it out ${otherwise}`;
  if (resemblesEther(word))
    return `${shown(typed)} looks like an Ethernet address; give one in --interfaces as six pairs, such as 02:00:00:00:00:01, ${otherwise}`;
  return undefined;
}
