// Events in plain words.

import { h } from "../lib/dom.js";
import { day, exact, sentence, shortAddress } from "../lib/format.js";
import { card } from "./blocks.js";
import { paged } from "./paged.js";

const ADDRESS = /\b(0x[0-9a-fA-F]{40})\b/;
const WHOLE_PART = /(?<= )\d{4,}(?=\.\d+ )/g;

export function activityCard(title, first) {
  const list = (events) => h("ol.events", events.map(line));
  return first.total > 0 && card(title, "Newest first, by the chain's clock", paged(first, list));
}

function line(event) {
  const parts = sentence(event.text)
    .replace(WHOLE_PART, (digits) => exact(digits, 0))
    .split(ADDRESS);
  const words = parts.map((part, at) =>
    at % 2 ? h("code", { title: part }, shortAddress(part)) : part,
  );
  return h("li", h("time", { datetime: event.time }, day(event.time)), h("span", words));
}
