// The network in the plane. A target is a vertex, as {vertex}, or a point of an edge, as
// {edge, fraction}. An edge's drawn length need not be its true one.
class Network {
  constructor(data) {
    Object.assign(this, data);
    const { vertices, bends, fractions, counts } = data.drawing;
    const { source, target } = data.edges;
    // Edge e runs through the points first[e] to first[e + 1] - 1, at the fractions `along` it.
    this.first = new Uint32Array(counts.length + 1);
    counts.forEach((count, edge) => (this.first[edge + 1] = this.first[edge] + count + 2));
    [this.x, this.y, this.along] = [0, 1, 2].map(() => new Float64Array(this.first.at(-1)));
    this.drawnLengths = new Float64Array(counts.length);
    this.boxes = new Float64Array(4 * counts.length);
    this.box = [Infinity, Infinity, -Infinity, -Infinity];
    let bend = 0;
    counts.forEach((count, edge) => {
      const [from, to] = [source[edge], target[edge]].map((at) => vertices.slice(2 * at, 2 * at + 2));
      this.#addEdge(edge, from.concat(bends.slice(2 * bend, 2 * (bend + count)), to));
      this.along.set([0, ...fractions.slice(bend, bend + count), 1], this.first[edge]);
      bend += count;
    });
    this.shortest = this.drawnLengths.reduce((a, b) => Math.min(a, b));
    this.marks = data.symbols.flatMap((symbol) =>
      symbol.places.map(([name, edge, x, vertex]) => {
        const target = vertex === null ? this.onEdge(edge, x) : { vertex };
        return { symbol, name, target, point: this.point(target) };
      }),
    );
  }

  #addEdge(edge, pairs) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let pair = 0, i = this.first[edge]; pair < pairs.length; pair += 2, i++) {
      const [x, y] = [pairs[pair], pairs[pair + 1]];
      this.x[i] = x;
      this.y[i] = y;
      if (pair) this.drawnLengths[edge] += Math.hypot(x - this.x[i - 1], y - this.y[i - 1]);
      enclose(box, x, y);
      enclose(this.box, x, y);
    }
    this.boxes.set(box, 4 * edge);
  }

  // A target that keeps its exact x.
  onEdge(edge, x) {
    return { edge, fraction: x / this.edges.lengths[edge], x };
  }

  point({ vertex, edge, fraction }) {
    if (vertex !== undefined) return this.drawing.vertices.slice(2 * vertex, 2 * vertex + 2);
    const { x, y, along } = this;
    let i = this.first[edge];
    while (i < this.first[edge + 1] - 2 && along[i + 1] < fraction) i++;
    const t = (fraction - along[i]) / (along[i + 1] - along[i] || 1);
    return [x[i] + t * (x[i + 1] - x[i]), y[i] + t * (y[i + 1] - y[i])];
  }

  // The edges whose boxes meet this one. A plain scan takes 0.1 ms for 10,000 edges.
  edgesIn([left, top, right, bottom]) {
    const { boxes } = this;
    const found = [];
    for (let i = 0; i < boxes.length; i += 4) {
      if (boxes[i] > right || boxes[i + 2] < left) continue;
      if (boxes[i + 1] <= bottom && boxes[i + 3] >= top) found.push(i / 4);
    }
    return found;
  }

  endsOf(edges) {
    const ends = new Set();
    for (const edge of edges) ends.add(this.edges.source[edge]).add(this.edges.target[edge]);
    return [...ends];
  }

  edgesAt(vertex) {
    const { source, target } = this.edges;
    const [x, y] = this.point({ vertex });
    return this.edgesIn([x, y, x, y]).filter((e) => source[e] === vertex || target[e] === vertex);
  }

  // The nearest target within `reach`, or null. Vertices and marks attract from within `snap`,
  // but leave the middle of a short edge to that edge.
  pick([x, y], reach, snap) {
    const edges = this.edgesIn([x - reach, y - reach, x + reach, y + reach]);
    const { target, distance } = this.#nearestOn(edges, x, y);
    if (distance > reach) return null;
    let best = target;
    let least = distance + Math.min(snap, this.drawnLengths[target.edge] / 4);
    const marked = this.marks.filter((mark) => mark.target.edge === target.edge);
    const ends = this.endsOf([target.edge]).map((vertex) => ({ vertex }));
    for (const candidate of [...ends, ...marked.map((mark) => mark.target)]) {
      const [u, v] = this.point(candidate);
      const apart = Math.hypot(u - x, v - y);
      if (apart <= least) [best, least] = [candidate, apart];
    }
    return best;
  }

  #nearestOn(edges, u, v) {
    const { x, y, along, first } = this;
    let target = null;
    let least = Infinity;
    for (const edge of edges) {
      for (let i = first[edge]; i < first[edge + 1] - 1; i++) {
        const dx = x[i + 1] - x[i];
        const dy = y[i + 1] - y[i];
        const t = clamp(((u - x[i]) * dx + (v - y[i]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const square = (x[i] + t * dx - u) ** 2 + (y[i] + t * dy - v) ** 2;
        if (square >= least) continue;
        least = square;
        target = { edge, fraction: along[i] + t * (along[i + 1] - along[i]) };
      }
    }
    return { target, distance: Math.sqrt(least) };
  }
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function enclose(box, x, y) {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}
