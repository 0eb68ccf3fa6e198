// A long list, one page at a time.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";

/** The first page, with what `paged` needs to fetch the others. */
export async function firstPage(path, query) {
  return { path, query, ...(await get(path, query)) };
}

export function paged({ path, query, total, items }, draw) {
  const itemsFrom = async (offset) => (await get(path, { ...query, offset })).items;
  return pager(items, total, itemsFrom, draw);
}

/** The same for rows that are already here. */
export function pagedRows(rows, size, draw) {
  const itemsFrom = (offset) => rows.slice(offset, offset + size);
  return pager(itemsFrom(0), rows.length, itemsFrom, draw);
}

function pager(firstItems, total, itemsFrom, draw) {
  const size = firstItems.length;
  if (size === total) return draw(firstItems);

  const list = h("div");
  const place = h("p.small", { role: "status" });
  const back = h("button.button", { onclick: () => turn(-size) }, "Previous");
  const forward = h("button.button", { onclick: () => turn(size) }, "Next");
  let offset = 0;

  function show(items) {
    fill(list, draw(items));
    fill(place, `${number(offset + 1)}–${number(offset + items.length)} of ${number(total)}`);
    back.ariaDisabled = offset === 0;
    forward.ariaDisabled = offset + size >= total;
  }

  async function turn(step) {
    const wanted = offset + step;
    if (wanted < 0 || wanted >= total) return;
    try {
      const items = await itemsFrom(wanted);
      offset = wanted;
      show(items);
    } catch (error) {
      fill(place, sentence(error.message));
    }
  }

  show(firstItems);
  return [list, h("div.spread", place, h("div.row", back, forward))];
}
