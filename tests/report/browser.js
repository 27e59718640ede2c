// Uses the report as a reader would, and leaves what it saw in the page as JSON.
const seen = { errors: [] };
addEventListener("error", (event) => seen.errors.push(event.message ?? "failed to load"), true);
addEventListener("securitypolicyviolation", (event) => seen.errors.push(event.blockedURI));

addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((element) => element.textContent);
  const links = "#run-table tbody tr:not([hidden]) a";
  try {
    const seconds = all("#run-table button").find((button) => button.textContent === "Seconds");
    seconds.click();
    seen.ascending = texts(links);
    seconds.click();
    seen.descending = texts(links);

    all(links)[0].click();
    seen.opened = texts("#problems details[open] summary b");

    const [input] = all("#runs input");
    input.value = "TWIN optimal";
    input.dispatchEvent(new Event("input", { bubbles: true }));
    seen.filtered = texts(links);

    seen.injected = all("img, .injected, header script, main script").length;
    seen.title = document.title;
  } catch (error) {
    seen.errors.push(String(error));
  }
  const result = Object.assign(document.createElement("script"), { type: "text/plain", id: "seen" });
  result.textContent = JSON.stringify(seen).replaceAll("<", "\\u003c");
  document.body.append(result);
});
