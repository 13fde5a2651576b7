// The view of a graph. Its own colours are for the saved picture; the page's theme overrules them.

import { counted, element, empty, svgElement } from "./dom.js";
import { layOut } from "./layers.js";
import { rulesOf } from "./state.js";

const MOST_NODES = 250;
const MOST_EDGES = 600;
const LONGEST_LINE = 30;
const CHARACTER = 7.3; // its width in the picture's font
const LINE = 16;
const MARGIN = 12;
const LOOP = 18;
const SMALLEST_SCALE = 0.7; // a picture that would get smaller scrolls instead
const COLOURS = { solid: "#6d685e", dashed: "#6d685e", bold: "#1d5fb4", conflict: "#b3261e" };
const LEGENDS = {
  predicates:
    "Arrows lead from conditions to conclusions: dashed through naf, and blue through an " +
    "aggregate. Red joins what conflicts.",
  rules: "A blue arrow leads to the rule that gives way. Red joins rules without a priority.",
  state: "Arrows lead from facts to the rules that match them, and on to the facts that change.",
};

export function request(state) {
  return ["graph", { ...rulesOf(state), of: state.of }];
}

function measured({ lines, fill }) {
  const piece = new RegExp(
    String.raw`\S.{0,${LONGEST_LINE - 1}}(?=\s|$)|\S{1,${LONGEST_LINE}}`,
    "g",
  );
  const texts = lines.flatMap((line, at) =>
    (line.match(piece) ?? []).map((text) => ({ text, isDetail: at > 0 })),
  );
  const width = Math.max(1, ...texts.map(({ text }) => text.length)) * CHARACTER + 20;
  return { texts, fill, width, height: texts.length * LINE + 12 };
}

function drawnNode({ texts, fill, width, height }, { x, y }) {
  const [left, top] = [x - width / 2, y - height / 2];
  const colours = { fill: fill === "plain" ? "#f1eee6" : "#ffffff", stroke: "#6d685e" };
  return svgElement(
    "g",
    { class: fill },
    svgElement("rect", { x: left, y: top, width, height, rx: 7, ...colours }),
    texts.map(({ text, isDetail }, at) =>
      svgElement("text", { x, y: top + 18 + at * LINE, class: isDetail && "detail" }, text),
    ),
  );
}

/** Edges meet a box at different points, in the order of where they come from. */
function port(box, neighbours, other) {
  const sorted = neighbours.toSorted((one, another) => one.x - another.x);
  const step = Math.min(14, (box.width - 16) / sorted.length);
  return box.x + (sorted.indexOf(other) - (sorted.length - 1) / 2) * step;
}

/** Straight down through each row, and curved between two rows. */
function curve({ boxes, exit, entry }) {
  const [first, last] = [boxes[0], boxes.at(-1)];
  const xs = boxes.map(({ x }) => x);
  xs[0] = port(first, first.below, exit);
  xs[xs.length - 1] = port(last, last.above, entry);
  let path = `M${xs[0]} ${first.y + first.height / 2}`;
  for (let at = 1; at < boxes.length; at++) {
    const [from, to] = [boxes[at - 1].y + boxes[at - 1].reach, boxes[at].y - boxes[at].reach];
    const end = boxes[at] === last ? to - 6 : to;
    path += ` V${from} C${xs[at - 1]} ${(from + end) / 2} ${xs[at]} ${(from + end) / 2} ${xs[at]} ${end}`;
  }
  return `${path} V${last.y - last.height / 2}`;
}

function drawnEdge({ line, label }, d, isReversed, { x, y }, anchor = "middle") {
  const head = line !== "conflict" && `url(#head-${line})`;
  const looks = {
    fill: "none",
    stroke: "currentColor",
    "stroke-width": line === "bold" ? 1.8 : 1.2,
    "stroke-dasharray": line === "dashed" || line === "conflict" ? "5 3" : null,
    [isReversed ? "marker-start" : "marker-end"]: head,
  };
  const halo = { stroke: "#ffffff", "stroke-width": 5, "paint-order": "stroke", "font-size": 11 };
  return svgElement(
    "g",
    { class: line, color: COLOURS[line] },
    svgElement("path", { d, ...looks }),
    label &&
      svgElement(
        "text",
        { class: "edge-label", x, y: y + 4, "text-anchor": anchor, ...halo },
        label,
      ),
  );
}

function drawnLoop(edge, node, { x, y }) {
  const side = x + node.width / 2;
  const d = `M${side} ${y - 7} c${LOOP + 4} -10 ${LOOP + 4} 24 0 14`;
  return drawnEdge(edge, d, false, { x: side + LOOP + 2, y }, "start");
}

function arrowhead(line) {
  const size = { markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse", refX: 7, refY: 4 };
  return svgElement(
    "marker",
    {
      id: `head-${line}`,
      class: line,
      color: COLOURS[line],
      orient: "auto-start-reverse",
      ...size,
    },
    svgElement("path", { d: "M0 0 8 4 0 8z", fill: "currentColor" }),
  );
}

function picture(reply) {
  const nodes = reply.nodes.map(measured);
  const edges = reply.edges.map((edge) => ({ ...edge, width: edge.label.length * CHARACTER }));
  const loops = edges.filter(({ start, end }) => start === end);
  const links = edges.filter(({ start, end }) => start !== end);
  const withRoomForLoops = nodes.map(({ width, height }, number) => {
    const own = loops.filter(({ start }) => start === number);
    return { height, width: width + 2 * Math.max(0, ...own.map((loop) => LOOP + loop.width)) };
  });
  const { boxes, paths, width, height } = layOut(withRoomForLoops, links);
  const size = { width: width + 2 * MARGIN, height: height + 2 * MARGIN };
  return svgElement(
    "svg",
    {
      class: "diagram",
      role: "img",
      "aria-label": `A graph of ${reply.nodes.map(({ lines }) => lines[0]).join(", ")}`,
      viewBox: `${-MARGIN} ${-MARGIN} ${size.width} ${size.height}`,
      "font-family": "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace",
      "font-size": 12,
      "text-anchor": "middle",
      ...size,
    },
    svgElement("defs", {}, ["solid", "dashed", "bold"].map(arrowhead)),
    paths.map((path, at) => drawnEdge(links[at], curve(path), path.isReversed, path.exit)),
    loops.map((edge) => drawnLoop(edge, nodes[edge.start], boxes[edge.start])),
    nodes.map((node, at) => drawnNode(node, boxes[at])),
  );
}

const isDrawn = ({ nodes, edges }) =>
  nodes.length > 0 && nodes.length <= MOST_NODES && edges.length <= MOST_EDGES;

export function render(reply, { state }) {
  const status = `${counted(reply.nodes.length, "node")} · ${counted(reply.edges.length, "edge")}`;
  if (!isDrawn(reply)) {
    const tooLarge = "This graph is too large to draw here. Download it for Graphviz.";
    return { content: empty(reply.nodes.length ? tooLarge : "There is nothing to draw."), status };
  }
  const svg = picture(reply);
  const minWidth = `${svg.getAttribute("width") * SMALLEST_SCALE}px`;
  Object.assign(svg.style, { maxWidth: "100%", minWidth, height: "auto" });
  const legend = LEGENDS[reply.has_state ? "state" : state.of];
  return { content: [svg, element("p", { class: "legend aside" }, legend)], status };
}

export function file(reply) {
  if (!isDrawn(reply)) return ["graph.dot", reply.dot];
  return ["graph.svg", new XMLSerializer().serializeToString(picture(reply))];
}
