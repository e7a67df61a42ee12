import js from "@eslint/js";

// Named one by one, so that a script cannot come to use the network unnoticed.
const BROWSER = `addEventListener document getComputedStyle getSelection history localStorage
  location navigator ResizeObserver scrollTo`;
// Names in the game are other people's text, and must never be read as HTML.
const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML", "write"];

export default [
  js.configs.recommended,
  {
    languageOptions: {
      ecmaVersion: 2022,
      globals: Object.fromEntries(BROWSER.split(/\s+/).map((name) => [name, "readonly"])),
    },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 100],
      "no-eval": "error",
      "no-restricted-properties": ["error", ...MARKUP.map((property) => ({ property }))],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
