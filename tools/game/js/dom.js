// Making elements. Text only ever becomes a text node, so no name is read as HTML.

export const byId = (id) => document.getElementById(id);
export const fill = (id, ...children) => byId(id).replaceChildren(...children);

function dressed(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes, ...children) =>
  dressed(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  dressed(document.createElementNS(byId("chart").namespaceURI, tag), attributes, children);

/** Someone's own words, kept from turning the text around them if they run from the right. */
export const theirs = (text) => html("bdi", {}, text);

export const row = (...cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
