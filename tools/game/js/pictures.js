// The small pictures: the house, the clock, a class's label and a table of bars.
import { DATA, colour, money } from "./data.js";
import { byId, fill, html, theirs } from "./dom.js";

export const tint = (kind) => `--class: ${colour(kind)};`;

export const classLabel = (kind) =>
  html("span", {}, html("i", { class: "swatch", style: tint(kind) }), theirs(kind.name));

/** A window for each unit, lit by the class that bought it. The last sale flashes if `isNew`. */
export function drawHouse(id, sales, isNew) {
  const windows = Array.from({ length: DATA.capacity }, (_, k) => {
    if (!sales[k]) return html("span", {});
    const flash = isNew && k === sales.length - 1 ? "new" : "";
    return html("span", { class: flash, style: tint(sales[k]) }, money(sales[k].fare));
  });
  byId(id).style.setProperty("--across", Math.max(4, Math.ceil(Math.sqrt(1.5 * DATA.capacity))));
  fill(id, ...windows);
}

/** The time that has gone, with a dot for each order that was answered in it. */
export function drawClock(id, now, answered) {
  const dot = ({ time, kind, accepted }) => {
    const style = `${tint(kind)} --time: ${100 * time}%`;
    return html("span", { class: accepted ? "accepted" : "", style });
  };
  byId(id).style.setProperty("--time", `${100 * now}%`);
  fill(id, ...answered.map(dot));
}

/** Entries have a name and a value, and may be a `player` and have a `place`. */
export function drawBars(id, entries, written = money) {
  const most = Math.max(...entries.map(({ value }) => value)) || 1;
  const bar = ({ name, value, player, place }) =>
    html(
      "tr",
      { class: player ? "player" : "rival" },
      place === undefined ? "" : html("td", {}, place),
      html("th", { scope: "row", style: `--share: ${(100 * value) / most}%` }, theirs(name)),
      html("td", {}, written(value)),
    );
  fill(id, ...entries.map(bar));
}
