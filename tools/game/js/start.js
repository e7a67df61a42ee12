// The first screen: the rules, and who is playing in which class.
import { plainName } from "./codes.js";
import { CODES, DATA, UNIT, WHICH_CODES, classCode, money, plural } from "./data.js";
import { byId, fill, row } from "./dom.js";
import { classLabel, drawHouse } from "./pictures.js";
import { load, loadGame } from "./store.js";

const typed = () => ({ code: classCode(byId("code").value), name: plainName(byId("name").value) });

export const usualOrders = ({ mean }) => Number(mean.toPrecision(3));

function labelButton() {
  const { code, name } = typed();
  const begun = code && loadGame(code, name).decisions.flat().length;
  fill("begin", begun ? "Carry on" : "Play");
}

/** `linked` is the class code in the page's address, if any. `begin` gets a code and a name. */
export function showStart(linked, begin) {
  const last = load("last player");
  const classRow = (kind) =>
    row(classLabel(kind), money(kind.fare), plural(usualOrders(kind), "order"));
  fill("start-capacity", plural(DATA.capacity, UNIT));
  fill("start-classes", ...DATA.classes.map(classRow));
  fill("last-code", CODES.at(-1));
  fill("start-problem");
  drawHouse("start-house", DATA.classes, false);
  byId("name").value = last?.name ?? "";
  byId("code").value = linked || (last?.code ?? DATA.typical);
  labelButton();

  byId("begin").form.oninput = labelButton;
  // A click, and not a submission, which the frame of a course site may forbid. Enter clicks too.
  byId("begin").onclick = (event) => {
    event.preventDefault();
    const { code, name } = typed();
    if (code && name) return begin(code, name);
    fill("start-problem", name ? WHICH_CODES : "Give a name or a nickname, in letters or digits.");
    byId(name ? "code" : "name").focus();
  };
}
