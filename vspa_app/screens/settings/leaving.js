// Streamlit drops a field's new value if a change of screen reaches the server just after it.
// So a click that both ends the typing and leaves the screen is held back for a moment.
if (!window.vspaHoldsLinks) {
  window.vspaHoldsLinks = true;
  const HOLD_MS = 700;
  const on = (name, act) => document.addEventListener(name, act, true);
  let typing = false, endsTyping = false;
  on("input", (event) => { typing = event.target.getAttribute("role") !== "combobox"; });
  on("focusout", () => { typing = false; });
  on("keydown", (event) => { typing &&= event.key !== "Enter"; });
  on("pointerdown", () => { endsTyping = typing; });
  on("click", (event) => {
    const link = endsTyping && event.target.closest("[data-testid=stTopNavLink]");
    endsTyping = false;
    if (!link) return;
    event.preventDefault();
    event.stopPropagation();
    setTimeout(() => link.click(), HOLD_MS);
  });
}
