// The class's board, from whatever text the lecturer pastes.
import { readCodes } from "./codes.js";
import { DATA, WHICH_CODES, classCode, expected, plural } from "./data.js";
import { byId, fill, html, theirs } from "./dom.js";
import { drawBars } from "./pictures.js";
import { rivals, score } from "./rules.js";
import { load, save } from "./store.js";

/** Players and rivals, best first. Only players have places, and equal scores share one. */
function ranking(players, others, sign) {
  const merit = ({ value }) => Math.round(sign * value * 1e6); // sums differ in their last bits
  const place = (player) => 1 + players.filter((other) => merit(other) > merit(player)).length;
  return [
    ...players.map((player) => ({ ...player, player: true, place: place(player) })),
    ...others.map((rival) => ({ ...rival, place: "" })),
  ].sort((a, b) => merit(b) - merit(a));
}

/** Each game's score under its player's name, which is numbered if it has come before. */
function scored(games) {
  return games.map((game, k) => {
    const earlier = games.slice(0, k).filter(({ name }) => name === game.name).length;
    return { ...score(game), name: earlier ? `${game.name} (${earlier + 1})` : game.name };
  });
}

function drawBoard() {
  const [pasted, typed] = [byId("pasted").value, byId("board-code").value];
  save("board", { pasted, typed });
  const code = classCode(typed);
  const found = code ? readCodes(pasted, code) : [];
  const leftOut = found.filter(({ problem }) => problem);
  const players = scored(found.filter(({ problem }) => !problem));

  const count = `${plural(players.length, "result")} on the board, and ${leftOut.length} left out.`;
  fill("board-count", code ? count : WHICH_CODES);
  fill("left-out", ...leftOut.map((c) => html("li", {}, theirs(c.text), ` ${c.problem}.`)));
  const by = (what) => players.map((player) => ({ name: player.name, value: player[what] }));
  drawBars("by-revenue", ranking(by("revenue"), code ? rivals(DATA.games[code]) : [], 1));
  drawBars("by-cost", ranking(by("cost"), [], -1), expected);
}

export function showBoard() {
  const saved = load("board");
  const usual = load("last player")?.code ?? DATA.typical;
  byId("pasted").value = saved?.pasted ?? "";
  byId("board-code").value = saved?.pasted ? saved.typed : usual;
  byId("board").oninput = drawBoard;
  drawBoard();
}
