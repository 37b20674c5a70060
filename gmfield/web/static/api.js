// Calls to the server. A refusal becomes an Error that carries the server's own message.
import { t } from "./text.js";

export const offlineError = () => Object.assign(new Error(t("offline")), { offline: true });

/** Counts this page's writes, so that what it shows is fetched again at once. */
export const writes = { count: 0 };

async function call(url, options) {
  let response, answer;
  try {
    response = await fetch(`/api${url}`, options);
    answer = response.headers.get("content-type") === "application/json" ? await response.json() : {};
  } catch {
    throw offlineError();
  }
  if (response.ok) return answer;
  throw new Error(answer.error ?? t("server_fault", { status: response.status }));
}

export function get(path, query = {}, timeoutMs = undefined) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  const given = pairs.filter(([, value]) => value != null && value !== "");
  return call(`${path}?${new URLSearchParams(given)}`, { signal: timeoutMs && AbortSignal.timeout(timeoutMs) });
}

/** A request with a body that changes nothing on screen. */
export const ask = (path, body, method = "POST") =>
  call(path, { method, body: JSON.stringify(body), headers: { "content-type": "application/json" } });

export const send = (method, path, body) => ask(path, body, method).finally(() => writes.count++);

export const uploadPath = (name) => `/uploads/${encodeURIComponent(name)}`;

export async function upload(file) {
  // A browser reports a refusal in mid-upload as a lost connection.
  const { most_bytes } = await get("/uploads");
  if (file.size > most_bytes) throw new Error(t("import.too_large", { name: file.name, gib: most_bytes / 2 ** 30 }));
  return call(uploadPath(file.name), { method: "PUT", body: file });
}
