// The mouse, fingers and keys, turned into the viewer's moves.
const MOUSE = { reach: 12, snap: 7, slip: 4 }; // in pixels; a press that slips further is a drag
const FINGER = { reach: 26, snap: 12, slip: 10 };
const SIGHT = { reach: 60, snap: 7 };
const ZOOM_STEP = 1.6;

function listenToPointers(map, viewer) {
  const pressed = new Map();
  let start = null; // of a press that may yet be a click

  const toolOf = (event) => (event.pointerType === "touch" ? FINGER : MOUSE);
  const apart = ([x, y], [u, v] = [x, y]) => Math.hypot(x - u, y - v);
  const between = ([x, y], [u, v] = [x, y]) => [(x + u) / 2, (y + v) / 2];

  function pixelOf(event) {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  map.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    viewer.useKeyboard(false);
    map.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    start = pressed.size === 1 ? pixelOf(event) : null;
  });
  map.addEventListener("pointermove", (event) => {
    const pixel = pixelOf(event);
    if (!pressed.has(event.pointerId)) return viewer.point(pixel, toolOf(event));
    if (start && apart(start, pixel) < toolOf(event).slip) return;
    start = null;
    const before = [...pressed.values()];
    const after = [...pressed.set(event.pointerId, pixel).values()];
    map.classList.add("dragging");
    viewer.move(between(...before), between(...after), apart(...after) / apart(...before) || 1);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    map.addEventListener(type, (event) => {
      pressed.delete(event.pointerId);
      map.classList.remove("dragging");
      if (start && type === "pointerup") {
        viewer.point(start, toolOf(event));
        viewer.choosePointed();
      }
      start = null;
    });
  }
  map.addEventListener("pointerleave", (event) => event.pointerType === "touch" || viewer.point(null));
  map.addEventListener(
    "wheel",
    (event) => {
      const isOurs = window === top || event.ctrlKey || (document.hasFocus() && document.activeElement === map);
      if (!isOurs) return;
      event.preventDefault();
      // A pinch on a touchpad arrives as small turns with Ctrl, and some wheels count in lines.
      const turn = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
      viewer.move(pixelOf(event), pixelOf(event), Math.exp(-clamp(turn, -200, 200) / 400));
    },
    { passive: false },
  );
}

function listenToKeys(map, search, viewer) {
  const pan = (right, down) => (event) => {
    const step = event.shiftKey ? 4 : 40;
    viewer.move([right * step, down * step], [0, 0], 1);
  };
  const actions = {
    ArrowLeft: pan(-1, 0),
    ArrowRight: pan(1, 0),
    ArrowUp: pan(0, -1),
    ArrowDown: pan(0, 1),
    "+": () => viewer.zoom(ZOOM_STEP),
    "=": () => viewer.zoom(ZOOM_STEP),
    "-": () => viewer.zoom(1 / ZOOM_STEP),
    0: () => viewer.fit(),
    Enter: () => viewer.choosePointed(),
    Escape: () => viewer.clear(),
    "/": () => search.select(),
  };
  document.addEventListener("keydown", (event) => {
    if (event.key === "Tab") viewer.useKeyboard(true);
    const isOurs = event.target === map || event.target === document.body;
    if (!isOurs || !(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    map.focus();
    if (event.key !== "Enter") viewer.useKeyboard(true);
    actions[event.key](event);
  });
  map.addEventListener("focus", () => viewer.aim());
}
