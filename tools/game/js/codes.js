// Result codes, such as RM7-Ana-4F…: the class code, the name, and then in one word the page's
// mark, the decisions (five to a letter) and a check. They have no sign that a chat would alter.
import { DATA } from "./data.js";
import { byNight } from "./rules.js";

const LETTERS = "0123456789ABCDEFGHJKLMNPQSTVWXYZ";
const MARK = DATA.mark.slice(0, 3).toUpperCase();
const CHECK_LENGTH = 4;
const WORD = /[\p{L}\p{M}\p{N}]+/gu;
// What starts like a code, or ends like one whose start was lost.
const CANDIDATE = String.raw`(?<![A-Z])RM\d+-[\p{L}\p{M}\p{N}-]*|\b${MARK}[0-9A-Z]{10,}`;

/** A name as a code can hold it: its letters and digits, with a space between words. */
export const plainName = (typed) => (typed.normalize("NFC").match(WORD) ?? []).join(" ");

/** Letters that depend on all of a text but its case. They catch accidents, and not forgery. */
function check(text) {
  let rest = 0;
  for (const letter of text.toUpperCase()) rest = (rest * 1009 + letter.codePointAt(0)) % 1048573;
  const digits = rest.toString(32).padStart(CHECK_LENGTH, "0");
  return [...digits].map((digit) => LETTERS[parseInt(digit, 32)]).join("");
}

export function resultCode({ code, name, decisions }) {
  const fives = decisions.flat().map(Number).join("").match(/.{1,5}/g) ?? [];
  const letters = fives.map((five) => LETTERS[parseInt(five.padEnd(5, "0"), 2)]).join("");
  const text = `RM${code}-${name.replaceAll(" ", "-")}-${MARK}${letters}`;
  return text + check(text);
}

/** The code at the start of some text, which may run on, as Chinese does, with no space. */
function intact(candidate) {
  for (const word of candidate.matchAll(/-[0-9A-Z]{7,}/gi)) {
    const text = candidate.slice(0, word.index + word[0].length);
    const [body, given] = [text.slice(0, -CHECK_LENGTH), text.slice(-CHECK_LENGTH)];
    if (check(body) === given.toUpperCase()) return text;
  }
  return undefined;
}

function decode(text, wanted) {
  const [start, ...words] = text.split("-");
  const last = words.pop().toUpperCase();
  const code = start.slice(2);
  if (!last.startsWith(MARK)) return { text, problem: "is from another class's page" };
  if (code !== wanted) return { text, problem: `is from another class, with code ${code}` };
  const fives = [...last.slice(MARK.length, -CHECK_LENGTH)].map((c) => LETTERS.indexOf(c));
  const run = fives.flatMap((five) => [16, 8, 4, 2, 1].map((bit) => (five & bit) > 0));
  const decisions = byNight(code, run);
  if (!decisions) return { text, problem: "is damaged" };
  return { text, code, name: words.join(" "), decisions };
}

/** Each different code in any text: a game of the wanted class, or its `text` and `problem`. */
export function readCodes(pasted, wanted) {
  const text = pasted.normalize("NFC").replace(/\p{Cf}/gu, "").replace(/\p{Pd}/gu, "-");
  const search = new RegExp(CANDIDATE, "giu");
  const found = new Map();
  for (let match; (match = search.exec(text)); ) {
    const whole = intact(match[0]);
    if (whole) search.lastIndex = match.index + whole.length;
    const entry = whole ? decode(whole, wanted) : { text: match[0], problem: "is damaged" };
    if (!found.has(entry.text.toUpperCase())) found.set(entry.text.toUpperCase(), entry);
  }
  return [...found.values()];
}
