// The control API, and the token that it may ask for.

/** @param {string} id */
const livePart = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** An answer other than 200, as opposed to no answer. */
class Refusal extends Error {
  /** @param {number} code @param {string} text */
  constructor(code, text) {
    super(text);
    this.code = code;
  }
}

/** A GET, or with a body a POST. @param {string} call @param {object} [body] @returns {Promise<any>} */
async function callApi(call, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${call}`, {
    method: body ? "POST" : "GET",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: body && JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}

/** @param {string} text none hides the notice */
function showNotice(text) {
  Object.assign(livePart("notice"), { textContent: text, hidden: !text });
}

/** The map's layout, for which it asks for the token as often as needed. @returns {Promise<Network>} */
async function unlockedMap() {
  const given = /^#token=(.+)/.exec(location.hash);
  if (given) {
    sessionStorage.setItem("token", decodeURIComponent(given[1]));
    history.replaceState(null, "", location.pathname);
  }
  const [form, field] = [livePart("unlock"), /** @type {HTMLInputElement} */ (livePart("token"))];
  form.addEventListener("submit", (event) => event.preventDefault());
  for (;;) {
    try {
      const network = await callApi("map");
      form.hidden = true;
      showNotice("");
      return network;
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 401)) throw error;
    }
    if (sessionStorage.getItem("token")) showNotice("That is not this network's token.");
    form.hidden = false;
    field.focus();
    await new Promise((submitted) => form.addEventListener("submit", submitted, { once: true }));
    sessionStorage.setItem("token", field.value);
  }
}
