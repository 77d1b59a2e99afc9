// Targets as the places of a study file: a vertex's name, or EDGE@X.
class Places {
  constructor(network) {
    this.network = network;
    const { vertices, aliases } = network;
    this.vertexNames = new Set([...vertices.names, ...aliases.map(([alias]) => alias)]);
  }

  // X has the digits that one pixel tells apart, and stays inside the edge.
  position({ edge, fraction, x }, scale) {
    if (x !== undefined) return x;
    const length = this.network.edges.lengths[edge];
    const pixels = Math.max(this.network.drawnLengths[edge] * scale, 10);
    const step = 10 ** Math.floor(Math.log10(length / pixels));
    const steps = clamp(Math.round((fraction * length) / step), 1, Math.round(length / step) - 1);
    return Number((steps * step).toPrecision(14));
  }

  name(target, scale) {
    if (target.vertex !== undefined) return this.network.vertices.names[target.vertex];
    const edge = this.network.edges.names[target.edge];
    let x = String(this.position(target, scale));
    while (this.vertexNames.has(`${edge}@${x}`)) x = `(${x})`; // or it would mean that vertex
    return `${edge}@${x}`;
  }

  // In quotes, unless YAML reads it as it stands: as a key, as a value and in a list.
  written(target, scale) {
    const name = this.name(target, scale);
    const isPlain = /^[\p{L}\p{N}_][\p{L}\p{N}_.@+/-]*$/u.test(name) && !/^null$/i.test(name);
    const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    const unseen = /[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]/g;
    return isPlain ? name : JSON.stringify(name).replace(unseen, escape);
  }
}
