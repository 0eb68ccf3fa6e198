// Builds elements. Strings always become text nodes, so data can never become markup.

const SVG = "http://www.w3.org/2000/svg";

/** An HTML element, from a "tag.class.class" name, optional attributes, and children. */
export function h(name, ...content) {
  return build((tag) => document.createElement(tag), name, content);
}

export function svg(name, ...content) {
  return build((tag) => document.createElementNS(SVG, tag), name, content);
}

/** Replaces an element's children. Arrays are flattened, and false or null is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return element;
}

function build(create, name, content) {
  const [tag, ...classes] = name.split(".");
  const element = create(tag);
  element.classList.add(...classes.filter(Boolean));
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "style") setStyle(element, value);
    else if (isPresent(value)) element.setAttribute(key, value);
  }
  return fill(element, content);
}

// The content security policy forbids the style attribute, but not this.
function setStyle(element, properties) {
  for (const [name, value] of Object.entries(properties)) element.style.setProperty(name, value);
}

function isPresent(value) {
  return value !== null && value !== undefined && value !== false;
}
