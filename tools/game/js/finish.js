// The last screen: the totals, the result code, and a way to play again.
import { resultCode } from "./codes.js";
import { CODES, DATA, ROUND, expected, money } from "./data.js";
import { byId, fill, row } from "./dom.js";
import { drawBars } from "./pictures.js";
import { rivals, score } from "./rules.js";
import { loadGame } from "./store.js";

function praise(revenue, [fcfs, model, optimum]) {
  if (revenue <= fcfs.value) return "That is no more than accepting everything";
  if (revenue > optimum.value) return "You even beat the optimum";
  if (revenue > model.value) return "You beat the paper's model";
  return "You beat first come, first served";
}

async function copyResult() {
  getSelection().selectAllChildren(byId("result"));
  try {
    await navigator.clipboard.writeText(byId("result").textContent);
    fill("copy", "Copied");
  } catch {
    fill("copy", "It is selected: now copy it"); // the browser keeps its clipboard from this page
  }
}

/** The next class code that this player has not finished. */
function freshCode({ code, name }) {
  const after = CODES.indexOf(code) + 1;
  const unfinished = (each) => loadGame(each, name).night < DATA.games[each].length;
  return [...CODES.slice(after), ...CODES.slice(0, after)].find(unfinished);
}

export function showFinish(game, begin) {
  const { nights, revenue, cost } = score(game);
  const others = rivals(DATA.games[game.code]);
  fill("finish-title", `You earned ${money(revenue)}. ${praise(revenue, others)}.`);
  drawBars("finish-bars", [{ name: "You", value: revenue, player: true }, ...others]);

  const line = (label, own, [, , optimum]) =>
    row(label, money(own.revenue), money(optimum.value), expected(own.cost));
  const lines = DATA.games[game.code].map((night, n) => line(n + 1, nights[n], rivals([night])));
  fill("finish-nights", ...lines, line("All", { revenue, cost }, others));

  fill("result", resultCode(game));
  fill("copy", "Copy the code");
  byId("copy").onclick = copyResult;

  const fresh = freshCode(game);
  fill("again", `Play again on new ${ROUND}s`);
  byId("again").hidden = !fresh;
  byId("again").onclick = () => begin(fresh, game.name);
}
