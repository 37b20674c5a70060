// The API reference, drawn from the OpenAPI schema.
import { el } from "./dom.js";

const schema = await (await fetch("/api/openapi.json")).json();
const shortName = (name) => name.split("/").at(-1);

function typeOf(part = {}) {
  if (part.$ref) return el("a", { href: `#${shortName(part.$ref)}` }, shortName(part.$ref));
  if (part.anyOf) return part.anyOf.map((one, index) => [index > 0 && " | ", typeOf(one)]);
  if (part.enum) return part.enum.join(" | ");
  return part.type === "array" ? ["[", typeOf(part.items), "]"] : (part.type ?? "any");
}

const entry = (name, part, required = true) =>
  el("li", {}, el("code", {}, name, required ? ": " : "?: ", typeOf(part)), " ", part.description);
const section = (id, title, note, entries) =>
  el("section", { class: "card", id }, el("h2", {}, title), el("p", {}, note), el("ul", {}, entries));
const jsonOf = (message) => message?.content?.["application/json"]?.schema;

const main = document.querySelector("main");
for (const [path, methods] of Object.entries(schema.paths)) {
  for (const [method, route] of Object.entries(methods)) {
    const [body, answer] = [jsonOf(route.requestBody), jsonOf(route.responses[200])];
    main.append(
      section(null, `${method.toUpperCase()} ${path}`, route.description, [
        (route.parameters ?? []).map((one) => entry(one.name, one.schema, one.required)),
        body && entry("body", body),
        answer && entry("returns", answer),
      ]),
    );
  }
}
for (const [name, model] of Object.entries(schema.components.schemas)) {
  const field = ([key, part]) => entry(key, part, model.required?.includes(key) ?? false);
  main.append(section(name, name, model.description, Object.entries(model.properties ?? {}).map(field)));
}
