// A long list from the API, one page at a time.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";

/** The first page, with what `paged` needs to fetch the others. */
export async function firstPage(path, query) {
  return { path, query, ...(await get(path, query)) };
}

export function paged(first, draw) {
  const { path, query, total } = first;
  if (total <= query.limit) return draw(first.items);

  const list = h("div");
  const place = h("p.small", { role: "status" });
  const back = h("button.button", { onclick: () => turn(-query.limit) }, "Previous");
  const forward = h("button.button", { onclick: () => turn(query.limit) }, "Next");
  let offset = 0;

  function show(items) {
    fill(list, draw(items));
    fill(place, `${number(offset + 1)}–${number(offset + items.length)} of ${number(total)}`);
    back.ariaDisabled = offset === 0;
    forward.ariaDisabled = offset + query.limit >= total;
  }

  async function turn(step) {
    const wanted = offset + step;
    if (wanted < 0 || wanted >= total) return;
    try {
      const { items } = await get(path, { ...query, offset: wanted });
      offset = wanted;
      show(items);
    } catch (error) {
      fill(place, sentence(error.message));
    }
  }

  show(first.items);
  return [list, h("div.spread", place, h("div.row", back, forward))];
}
