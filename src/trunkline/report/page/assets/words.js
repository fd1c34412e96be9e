// Figures as text, and elements to hold them. Labels only ever enter the page as text nodes.

const byId = (id) => document.getElementById(id);

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function fixed(value, digits) {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString("en-US", options);
}

/** A cost, with the decimals that the rest of the page would give it. */
function amount(value) {
  if (value !== 0 && (value < 1e-4 || value >= 1e15)) return value.toExponential(5);
  if (Number.isInteger(value)) return fixed(value, 0);
  return fixed(value, Math.max(2, 3 - Math.floor(Math.log10(value))));
}

function quantity(value) {
  if (value >= 1e5) return fixed(value, 0);
  return value.toLocaleString("en-US", { maximumSignificantDigits: 6 });
}

function distance(metres, longHaul) {
  const [value, unit] = longHaul ? [metres / 1000, "km"] : [metres, "m"];
  return `${fixed(value, value > 0 && value < 10 ? 1 : 0)} ${unit}`;
}

function counted(count, noun) {
  return `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A list of names and values. Those with no value are left out. */
function facts(values) {
  const known = Object.entries(values).filter(([, value]) => value !== null);
  const items = known.map(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return element("dl", "", ...items.flat());
}
