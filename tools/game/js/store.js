// What outlives a reload. Where a course site forbids local storage, the tab's history holds it.
import { DATA } from "./data.js";

const keyFor = (name) => `mrbcm ${DATA.mark} ${name}`;
const inTab = { ...history.state };

export function save(name, value) {
  try {
    localStorage.setItem(keyFor(name), JSON.stringify(value));
  } catch {
    inTab[keyFor(name)] = value;
    history.replaceState(inTab, "");
  }
}

export function load(name) {
  try {
    return inTab[keyFor(name)] ?? JSON.parse(localStorage.getItem(keyFor(name)));
  } catch {
    return null;
  }
}

/** A player's game: the decisions of each night, and how many debriefs have been read. */
export function loadGame(code, name) {
  const decisions = DATA.games[code].map(() => []);
  return load(`game ${code} ${name}`) ?? { code, name, decisions, night: 0 };
}

export const saveGame = (game) => save(`game ${game.code} ${game.name}`, game);
