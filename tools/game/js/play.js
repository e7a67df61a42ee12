// The desk: one order, with the units and the time that are left.
import { DATA, ROUND, UNIT, capital, money, percent, plural } from "./data.js";
import { fill, html, theirs } from "./dom.js";
import { classLabel, drawClock, drawHouse, tint } from "./pictures.js";
import { usualOrders } from "./start.js";

export function showPlay(game, { answered, sales, left, waiting, revenue }) {
  const { time, kind } = waiting;
  fill("play-title", `${capital(ROUND)} ${game.night + 1} of ${game.decisions.length}`);
  fill("earned", money(revenue));
  drawHouse("house", sales, answered.at(-1)?.accepted);
  fill("units-left", html("b", {}, plural(left, UNIT)), " left");
  drawClock("clock", time, answered);
  fill("time-left", html("b", {}, percent(1 - time)), " of the time left");

  const reminder = (each) => {
    const usual = html("small", {}, `about ${usualOrders(each)} a ${ROUND}`);
    return html("li", {}, classLabel(each), ` ${money(each.fare)}`, usual);
  };
  fill("key", ...DATA.classes.map(reminder));
  const words = [`Order ${answered.length + 1}: `, theirs(kind.name)];
  const fare = html("strong", {}, money(kind.fare));
  fill("offer", html("p", { class: "ticket", style: tint(kind) }, ...words, fare));
}
