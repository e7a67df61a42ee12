// After a night: the rivals' revenues, the chart, and the decisions that cost most.
import { drawChart } from "./chart.js";
import { DATA, ROUND, UNIT, capital, expected, money, percent, plural } from "./data.js";
import { byId, fill, html } from "./dom.js";
import { drawBars } from "./pictures.js";
import { rivals } from "./rules.js";

const LISTED = 3;

function ending({ left, later }) {
  if (left) return `Time ran out with ${plural(left, UNIT)} unsold.`;
  return later.length ? `Sold out, with ${plural(later.length, "order")} missed.` : "Sold out.";
}

function mistake({ accepted, kind, left, time, bid, cost }) {
  const what = `${accepted ? "Accepted" : "Refused"} ${money(kind.fare)}`;
  const when = `with ${plural(left, UNIT)} and ${percent(1 - time)} of the time left`;
  const price = html("b", {}, `Cost ${expected(cost)}`);
  return html("li", {}, `${what} ${when}. The bid price was ${expected(bid)}. `, price);
}

export function showDebrief(game, now) {
  const title = `${capital(ROUND)} ${game.night + 1}: you earned ${money(now.revenue)}. `;
  fill("debrief-title", title, html("small", {}, ending(now)));
  const you = { name: "You", value: now.revenue, player: true };
  drawBars("debrief-bars", [you, ...rivals([DATA.games[game.code][game.night]])]);

  const costly = now.answered.filter(({ cost }) => cost).sort((a, b) => b.cost - a.cost);
  const bill = `${plural(costly.length, "mistake")} cost ${expected(now.cost)} in expected revenue`;
  fill("cost", costly.length ? bill : "No mistakes: each decision was the best on what you knew");
  fill("mistakes", ...costly.slice(0, LISTED).map(mistake));

  const isLast = game.night + 1 === game.decisions.length;
  byId("next").firstChild.textContent = isLast ? "See your result" : `Next ${ROUND}`;
  drawChart(now); // last, when the words around it have left it its size
}
