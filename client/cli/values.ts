import { shown } from "../../policy/groups/names.ts";
import type { Value } from "./command.ts";
import { suggestion, UsageError } from "./usage-error.ts";

/** Whether a name is a good one is for the directory to say. */
export function word(placeholder: string, offers?: Value<string>["offers"]): Value<string> {
  return {
    placeholder,
    offers,
    read(text) {
      if (text === "") throw new UsageError(`${placeholder} cannot be empty`);
      return text;
    },
  };
}

export function listOf(item: Value<string>): Value<readonly string[]> {
  return {
    placeholder: `${item.placeholder}S`,
    isList: true,
    offers: item.offers,
    continues: (text, next) => text.endsWith(",") || next.startsWith(","),
    read(text) {
      const items = new Set(text.split(",").map((one) => one.trim()));
      items.delete("");
      // An unset shell variable must not come to mean "everything".
      if (items.size === 0) throw new UsageError(`the list of ${item.placeholder.toLowerCase()}s is empty`);
      return [...items].map((one) => item.read(one));
    },
  };
}

export function wholeNumber(placeholder: string, least: number, most: number = 2 ** 31 - 1): Value<number> {
  return {
    placeholder,
    read(text) {
      if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
      throw new UsageError(`${shown(text)} is not a whole number from ${least} to ${most}`);
    },
  };
}

export function choice<const Word extends string>(...words: readonly Word[]): Value<Word> {
  return {
    placeholder: words.join("|"),
    offers: () => words,
    read(text) {
      const found = words.find((one) => one === text.toLowerCase());
      if (found !== undefined) return found;
      throw new UsageError(`${shown(text)} is not ${words.join(" or ")}${suggestion(text, words)}`);
    },
  };
}

const ANSWER = choice("yes", "no");
export const YES_OR_NO: Value<boolean> = { ...ANSWER, read: (text) => ANSWER.read(text) === "yes" };
