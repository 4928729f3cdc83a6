// Streamlit drops a field's new value if a change of screen reaches the server just after it.
// So a click that both ends the typing and leaves the screen waits until the server has answered.
window.vspaRuns = (window.vspaRuns ?? 0) + 1;
if (window.vspaRuns === 1) {
  // No answer comes if the field refuses what was typed.
  const POLL_MS = 100, MOST_POLLS = 80;
  const on = (name, act) => document.addEventListener(name, act, true);
  let typing = false, before = null, runsAtPress = null;
  on("focusin", (event) => { before = event.target.value; });
  on("input", (event) => {
    typing = event.target.getAttribute("role") !== "combobox" && event.target.value !== before;
  });
  on("focusout", () => { typing = false; });
  on("keydown", (event) => {
    if (event.key === "Enter") [typing, before] = [false, event.target.value];
  });
  on("pointerdown", () => { runsAtPress = typing && window.vspaRuns; });
  on("click", (event) => {
    const runs = runsAtPress, link = runs && event.target.closest("[data-testid=stTopNavLink]");
    runsAtPress = null;
    if (!link) return;
    event.preventDefault();
    event.stopPropagation();
    const leave = (polls) => {
      if (window.vspaRuns > runs || polls === MOST_POLLS) link.click();
      else setTimeout(leave, POLL_MS, polls + 1);
    };
    leave(0);
  });
}
