// Calls the service.

const PAGE = 500;

class ApiError extends Error {
  /** `status` is 0 where there was no answer at all. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new ApiError(0, "the server does not answer");
  });
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => ({ detail: response.statusText }));
  throw new ApiError(response.status, problem.detail);
}

export function get(path, query) {
  return request(`api/${path}${query ? `?${new URLSearchParams(query)}` : ""}`);
}

export function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return request(`api/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
}

/** Every item of a paged list. */
export async function getAll(path) {
  const items = [];
  for (;;) {
    const page = await get(path, { offset: items.length, limit: PAGE });
    items.push(...page.items);
    if (items.length >= page.total) return items;
  }
}
