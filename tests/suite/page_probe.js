// Acts on the page as a user would, and writes down what happens.
{
  const fire = (Kind, type, [x, y], more) => {
    const box = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new Kind(type, { clientX: box.left + x, clientY: box.top + y, bubbles: true, ...more }));
  };
  const click = (place) => ["pointerdown", "pointerup"].forEach((type) => fire(PointerEvent, type, place));
  const pressed = () => document.querySelectorAll(".bar[aria-pressed=true]").length;
  const seen = { title: document.title };

  draw();
  seen.painted = context.getImageData(0, 0, canvas.width, canvas.height).data.some((part) => part > 0);
  seen.fits = document.documentElement.scrollWidth <= innerWidth;
  fire(PointerEvent, "pointermove", screen(1));
  seen.tip = tip.hidden ? null : tip.textContent.split("\n")[0];
  click(screen(1));
  seen.picked = pressed();
  seen.listed = document.querySelectorAll(".route:not([hidden])").length;
  click(screen(1));
  seen.unpicked = pressed();

  const width = () => screen(1)[0] - screen(0)[0];
  const fitted = width();
  fire(WheelEvent, "wheel", [200, 200], { deltaY: -300 });
  seen.zoomed = width() > 1.5 * fitted;
  const before = screen(0);
  fire(PointerEvent, "pointerdown", [100, 100]);
  ["pointermove", "pointerup"].forEach((type) => fire(PointerEvent, type, [130, 120]));
  seen.panned = screen(0).map((part, axis) => Math.round(part - before[axis]));
  document.getElementById("reset").click();
  seen.reset = width() === fitted;
  [[1, 100], [2, 200]].forEach(([pointerId, x]) => fire(PointerEvent, "pointerdown", [x, 100], { pointerId }));
  fire(PointerEvent, "pointermove", [300, 100], { pointerId: 2 });
  seen.pinched = Math.round((100 * width()) / fitted) / 100;

  seen.requests = performance.getEntriesByType("resource").length;
  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(seen);
}
