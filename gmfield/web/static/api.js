// Calls to the server. A refusal becomes an Error that carries the server's own message.
import { t } from "./text.js";

export const offlineError = () => Object.assign(new Error(t("offline")), { offline: true });

export async function get(path, query = {}, timeoutMs = undefined) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const signal = timeoutMs && AbortSignal.timeout(timeoutMs);
  let response;
  try {
    response = await fetch(`/api${path}?${new URLSearchParams(given)}`, { signal });
  } catch {
    throw offlineError();
  }
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? t("server_fault", { status: response.status }));
}
