// A night's offers against the bid price. It is drawn in the screen's own pixels, so that its
// words are as large on a phone as the words around it.
import { DATA, TOP_FARE, money, percent } from "./data.js";
import { byId, svg } from "./dom.js";

/** Where a time and a price fall in the chart, and the size of a letter. */
function scales(chart) {
  const { width, height } = chart.getBoundingClientRect();
  const em = parseFloat(getComputedStyle(chart).fontSize);
  const left = (0.62 * money(TOP_FARE).length + 0.9) * em;
  const x = (time) => left + time * (width - left - 0.6 * em);
  const y = (price) => (height - 1.8 * em) * (1 - price / (1.12 * TOP_FARE));
  return { x, y, em };
}

const caption = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);

/** A line at 0 and at each fare, labelled where there is room, and the time underneath. */
function axes({ x, y, em }) {
  let labelled = Infinity;
  const prices = [0, ...DATA.classes.map(({ fare }) => fare)].sort((a, b) => a - b);
  const lines = prices.flatMap((price) => {
    const line = svg("line", { class: "grid", x1: x(0), x2: x(1), y1: y(price), y2: y(price) });
    if (labelled - y(price) < em) return [line];
    labelled = y(price);
    return [line, caption(money(price), x(0) - 0.6 * em, y(price) + 0.35 * em, "end")];
  });
  const under = y(0) + 1.4 * em;
  return [
    ...lines,
    caption("Bookings open", x(0), under, "start"),
    caption("Time is up", x(1), under, "end"),
  ];
}

/** The time after the last unit was sold, with the orders that came too late. */
function soldOut({ x, y, em }, from, later) {
  const width = x(1) - x(from);
  const missed = ({ time, kind }) =>
    svg("circle", { class: "missed", cx: x(time), cy: y(kind.fare), r: 0.2 * em });
  return [
    svg("rect", { class: "sold-out", x: x(from), y: 0, width, height: y(0) }),
    caption(width > 4.5 * em ? "Sold out" : "", x(from) + width / 2, y(0) - 0.6 * em, "middle"),
    ...later.map(missed),
  ];
}

/** An offer's dot. If the decision was costly, a stem as long as its cost joins it to the line. */
function offer({ x, y, em }, { time, kind, bid, accepted, cost }) {
  const [cx, cy] = [x(time), y(kind.fare)];
  const look = `${accepted ? "accepted" : "refused"} ${cost ? "costly" : ""}`;
  const title = svg("title", {}, `${kind.name}, with ${percent(1 - time)} of the time left`);
  const dot = svg("circle", { class: look, cx, cy, r: 0.32 * em }, title);
  return cost ? [svg("line", { class: "costly", x1: cx, x2: cx, y1: cy, y2: y(bid) }), dot] : [dot];
}

export function drawChart({ answered, later, left }) {
  const chart = byId("chart");
  const to = scales(chart);
  const points = answered.map(({ time, bid }) => `${to.x(time)},${to.y(bid)}`).join(" ");
  const costly = answered.filter(({ cost }) => cost).length;
  chart.setAttribute("aria-label", `Offers: ${answered.length}. Costly decisions: ${costly}.`);
  chart.replaceChildren(
    ...axes(to),
    ...(left ? [] : soldOut(to, answered.at(-1).time, later)),
    svg("polyline", { class: "bid", points }),
    ...answered.flatMap((order) => offer(to, order)),
  );
}
