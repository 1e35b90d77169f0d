// Lights up the flows of the department under the pointer, in every plan and table at once.
const flows = JSON.parse(document.getElementById("flows").textContent);
const caption = document.getElementById("pointed");
const hint = caption.textContent;
const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const totalCost = flows.reduce((sum, flow) => sum + flow[3], 0);
const plans = [...document.querySelectorAll(".plan:not(#variants *)")].map((svg) => ({
  layer: svg.querySelector(".lit-flows"),
  routes: svg.querySelector(".routes"),
  boldest: svg.closest("#plan") ? 7 : 3.5,
  shapes: new Map([...svg.querySelectorAll("[data-place]")].map((s) => [+s.dataset.place, s])),
}));
let held = null;

function centre(shape) {
  if (shape.matches("rect")) {
    const box = shape.getBBox();
    return [box.x + box.width / 2, box.y + box.height / 2];
  }
  const move = shape.parentNode.transform.baseVal[0].matrix;
  return [move.e, move.f];
}

function light(place) {
  document.querySelectorAll(".lit, .partner").forEach((e) => e.classList.remove("lit", "partner"));
  document.body.classList.toggle("pointing", place !== null);
  plans.forEach((plan) => plan.layer.replaceChildren());
  caption.textContent = hint;
  if (place === null) return;

  const own = flows.filter(([a, b]) => a === place || b === place);
  const heaviest = Math.max(...own.map((flow) => flow[2]));
  const crowd = Math.min(1, Math.sqrt(10 / own.length));
  for (const { layer, routes, boldest, shapes } of plans) {
    shapes.get(place).classList.add("lit");
    const [x1, y1] = centre(shapes.get(place));
    own.forEach(([a, b, weight]) => {
      const other = shapes.get(a === place ? b : a);
      other.classList.add("partner");
      let line;
      if (routes) {
        line = routes.querySelector(`[data-route="${a} ${b}"]`)?.cloneNode();
      } else {
        const [x2, y2] = centre(other);
        line = document.createElementNS(layer.namespaceURI, "line");
        Object.entries({ x1, y1, x2, y2 }).forEach((pair) => line.setAttribute(...pair));
      }
      line?.setAttribute("stroke-width", 0.7 + (boldest * crowd * weight) / heaviest);
      if (line) layer.append(line);
    });
  }
  document
    .querySelectorAll(`[data-pair~="${place}"], [data-row="${place}"]`)
    .forEach((row) => row.classList.add("lit"));

  const sum = (column) => own.reduce((total, flow) => total + flow[column], 0);
  caption.textContent =
    `${plans[0].shapes.get(place).textContent.slice(0, 50)}: flow ${number.format(sum(2))} ` +
    `with ${own.length} other${own.length === 1 ? "" : "s"}, cost ${number.format(sum(3))} ` +
    `(${((100 * sum(3)) / (totalCost || 1)).toFixed(1)}% of the total)`;
}

function placeOf(event) {
  const shape = event.target.closest?.("[data-place]");
  return shape ? +shape.dataset.place : null;
}

for (const type of ["pointerover", "focusin"]) {
  document.addEventListener(type, (event) => light(placeOf(event) ?? held));
}
document.addEventListener("click", (event) => {
  held = placeOf(event) === held ? null : placeOf(event);
  light(held);
});
