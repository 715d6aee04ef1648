// The few behaviours that pages ask for through data attributes. The CSP allows no inline script.

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm || event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("click", (event) => {
  const copy = event.target.closest("[data-copy]");
  if (copy) {
    const field = copy.parentElement.querySelector("input");
    field.select();
    // The clipboard exists on secure origins only; elsewhere the text is at least selected.
    navigator.clipboard?.writeText(field.value).then(() => (copy.textContent = copy.dataset.copy));
  }
  if (event.target.id === "drawer" && event.offsetX < 0) event.target.close();
});

document.addEventListener("htmx:afterSwap", (event) => {
  const drawer = document.getElementById("drawer");
  if (event.target.id === "drawer-content" && !drawer.open) drawer.showModal();
});

document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.successful) document.getElementById("offline").hidden = true;
});
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, () => (document.getElementById("offline").hidden = false));
}
