// Lights up the flows of the department under the pointer, in every plan and table at once.
const flows = JSON.parse(document.getElementById("flows").textContent);
const caption = document.getElementById("pointed");
const hint = caption.textContent;
const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const totalCost = flows.reduce((sum, flow) => sum + flow[3], 0);
const plans = [...document.querySelectorAll(".plan")].map((svg) => ({
  layer: svg.querySelector(".lit-flows"),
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
  for (const { layer, boldest, shapes } of plans) {
    shapes.get(place).classList.add("lit");
    const [x1, y1] = centre(shapes.get(place));
    const others = own.map(([a, b]) => shapes.get(a === place ? b : a));
    others.map(centre).forEach(([x2, y2], index) => {
      const line = document.createElementNS(layer.namespaceURI, "line");
      const width = 0.7 + (boldest * crowd * own[index][2]) / heaviest;
      for (const pair of Object.entries({ x1, y1, x2, y2, "stroke-width": width })) {
        line.setAttribute(...pair);
      }
      layer.append(line);
      others[index].classList.add("partner");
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
