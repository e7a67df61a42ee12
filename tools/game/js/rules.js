// Scores, from decisions. There is no model here: we look up fares and bid prices, and add.
import { DATA } from "./data.js";

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Where a night stands after some decisions. `waiting` is undefined once it is over. */
export function standing(night, decisions) {
  const orders = night.orders.map(([time, i]) => ({ time, kind: DATA.classes[i] }));
  let sold = 0;
  const answered = decisions.map((accepted, k) => {
    const bid = night.orders[k][2][sold];
    const surplus = orders[k].kind.fare - bid;
    const left = DATA.capacity - sold;
    sold += accepted;
    return { ...orders[k], accepted, left, bid, cost: Math.max(accepted ? -surplus : surplus, 0) };
  });
  const sales = answered.filter(({ accepted }) => accepted).map(({ kind }) => kind);
  const later = orders.slice(decisions.length);
  return {
    answered,
    sales,
    later,
    left: DATA.capacity - sold,
    waiting: sold < DATA.capacity ? later[0] : undefined,
    revenue: sum(sales.map(({ fare }) => fare)),
    cost: sum(answered.map(({ cost }) => cost)),
  };
}

/** A whole game's score, with each night's. */
export function score({ code, decisions }) {
  const nights = DATA.games[code].map((night, n) => standing(night, decisions[n]));
  const total = (what) => sum(nights.map((night) => night[what]));
  return { nights, revenue: total("revenue"), cost: total("cost") };
}

/** Each rival's name and revenue over some nights: FCFS, the model, the optimum and hindsight. */
export const rivals = (nights) =>
  DATA.rivals.map((name, r) => ({ name, value: sum(nights.map((night) => night.rivals[r])) }));

/** One run of decisions, cut into a code's nights. It is undefined if some are lacking. */
export function byNight(code, run) {
  const rest = [...run];
  const nights = DATA.games[code].map((night) => {
    const decisions = [];
    while (standing(night, decisions).waiting) {
      if (!rest.length) return undefined;
      decisions.push(rest.shift());
    }
    return decisions;
  });
  return nights.includes(undefined) ? undefined : nights;
}
