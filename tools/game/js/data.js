// What the package computed (see nights.py), and how its numbers are written.

export const DATA = JSON.parse(document.getElementById("data").textContent);
export const CODES = Object.keys(DATA.games);
export const { unit: UNIT, round: ROUND } = DATA.words;

const FARES = [...new Set(DATA.classes.map(({ fare }) => fare))].sort((a, b) => a - b);
export const TOP_FARE = FARES.at(-1);
// Fares and revenues have the decimals that the fares need. Expected values have at least one.
const DECIMALS = [0, 2, 4].find((d) => FARES.every((f) => Number(f.toFixed(d)) === f)) ?? 4;

const fixed = (value, digits) =>
  value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const money = (value) => fixed(value, DECIMALS);
export const expected = (value) => fixed(value, Math.max(DECIMALS, 1));
export const percent = (share) => `${Math.round(100 * share)}%`;
export const plural = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
export const capital = (word) => word[0].toUpperCase() + word.slice(1);

/** A fare class's colour: cool for the lowest fare, warm for the highest. */
export function colour({ fare }) {
  const height = FARES.indexOf(fare) / Math.max(FARES.length - 1, 1);
  return `hsl(${215 - 175 * height} ${90 - 160 * height * (1 - height)}% ${82 - 18 * height}%)`;
}

/** The class code in what someone typed, or undefined if the page has no such code. */
export const classCode = (typed) => CODES.find((code) => Number(code) === Number(typed));
export const WHICH_CODES = `The class code is a number from 1 to ${CODES.length}.`;
