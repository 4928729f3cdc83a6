// Streamlit draws the table anew, from its top, whenever its data changes. This scrolls it back.
if (!window.vspaScrolls) {
  const places = (window.vspaScrolls = new Map());
  const restored = new WeakSet();
  const rows = '[class*="st-key-booking-rows-"]';
  const viewOf = (grid) => grid.closest?.(rows)?.className.match(/booking-rows-\d+/)[0];

  document.addEventListener("scroll", ({ target }) => {
    if (restored.has(target)) places.set(viewOf(target), [target.scrollLeft, target.scrollTop]);
  }, true);

  new MutationObserver(() => {
    const grid = document.querySelector(`${rows} .dvn-scroller`);
    if (!grid || restored.has(grid) || !grid.clientHeight) return;
    restored.add(grid);
    const place = places.get(viewOf(grid));
    if (place) grid.scrollTo(...place);
  }).observe(document.body, { childList: true, subtree: true });
}
