// The API's routes, from its own OpenAPI description.

import { card, facts, heading } from "../components/blocks.js";
import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";

export const fixed = true;

export function load() {
  return request("openapi.json");
}

export function render(_, { info, paths, components }) {
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
  );
  const groups = [...Map.groupBy(routes, (route) => route.tags[0])];
  const describe = (route) => details(route, components.schemas);
  return [
    heading(
      "API reference",
      info.description,
      h("a.button", { href: "openapi.json" }, "openapi.json"),
    ),
    groups.map(([tag, members]) => card(tag, null, members.map(describe))),
  ];
}

function details({ path, method, description, parameters = [], requestBody, responses }, schemas) {
  const fieldsOf = (message) => {
    const reference = message?.content["application/json"]?.schema.$ref;
    return Object.entries(schemas[nameOf(reference)]?.properties ?? {});
  };
  const list = (title, fields) => {
    const line = ([name, schema]) => [
      [h("code", name), schema.description && ` ${schema.description}`],
      h("code", typeOf(schema)),
    ];
    return fields.length > 0 && h("div", h("h3", title), facts(...fields.map(line)));
  };
  const canOpen = method === "get" && !path.includes("{");
  return h(
    "details",
    h("summary", h("code", `${method.toUpperCase()} ${path}`), h("span.small", description)),
    canOpen && h("p", h("a", { href: `.${path}` }, "Open it")),
    list("Takes", [
      ...parameters.map(({ name, schema }) => [name, schema]),
      ...fieldsOf(requestBody),
    ]),
    list("Gives", fieldsOf(responses[200])),
  );
}

function typeOf(schema) {
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" or ");
  if (schema.enum) return schema.enum.join(" or ");
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  return nameOf(schema.$ref) ?? schema.type;
}

function nameOf(reference) {
  return reference?.split("/").at(-1);
}
