// Which screen is shown, and what the buttons and keys do. The address ends in the class code
// during a game, and in #board at the board, so that a reload and the back button both work.
import { showBoard } from "./board.js";
import { drawChart } from "./chart.js";
import { DATA, classCode } from "./data.js";
import { showDebrief } from "./debrief.js";
import { byId } from "./dom.js";
import { showFinish } from "./finish.js";
import { showPlay } from "./play.js";
import { standing } from "./rules.js";
import { showStart } from "./start.js";
import { load, loadGame, save, saveGame } from "./store.js";

const KEYS = { a: "accept", arrowright: "accept", r: "refuse", arrowleft: "refuse", n: "next" };
let game;

function reveal(id) {
  if (!byId(id).hidden) return;
  for (const screen of document.querySelectorAll("section")) screen.hidden = screen.id !== id;
  byId(id).querySelector("h1").focus();
  scrollTo(0, 0);
}

const tonight = () => standing(DATA.games[game.code][game.night], game.decisions[game.night]);

function showGame() {
  if (game.night === game.decisions.length) {
    reveal("finish");
    showFinish(game, begin);
  } else if (tonight().waiting) {
    reveal("play");
    showPlay(game, tonight());
  } else {
    reveal("debrief");
    showDebrief(game, tonight());
  }
}

function route() {
  const linked = location.hash.slice(1);
  const code = classCode(linked);
  const name = code && load(`player ${code}`);
  if (name) {
    game = loadGame(code, name);
    showGame();
  } else if (linked === "board") {
    reveal("board");
    showBoard();
  } else {
    reveal("start");
    showStart(linked, begin);
  }
}

function begin(code, name) {
  location.hash = code;
  save(`player ${code}`, name);
  save("last player", { code, name });
  route();
}

function move(change) {
  change();
  saveGame(game);
  showGame();
}

byId("accept").onclick = () => move(() => game.decisions[game.night].push(true));
byId("refuse").onclick = () => move(() => game.decisions[game.night].push(false));
byId("next").onclick = () => move(() => (game.night += 1));

addEventListener("keydown", (event) => {
  const button = byId(KEYS[event.key?.toLowerCase()]);
  if (!button?.offsetParent || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) button.click(); // a key that is held down answers one order
});
addEventListener("hashchange", route);
addEventListener("resize", () => byId("debrief").hidden || drawChart(tonight()));
route();
