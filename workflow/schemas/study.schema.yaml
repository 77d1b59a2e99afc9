title: graphpde study file
description: >-
  config/README.md explains each key. A key refers to its kind of value, and graphpde reads the
  value by the name of that kind. The problems add their names and keys, which they declare in
  graphpde/study/problems.

type: object
required: [graphs, studies]
additionalProperties: false
properties:
  graphs: {type: object, minProperties: 1, additionalProperties: {$ref: "#/$defs/graph"}}
  studies: {type: object, minProperties: 1, additionalProperties: {$ref: "#/$defs/study"}}

$defs:
  graph:
    type: object
    additionalProperties: false
    properties:
      generator:
        $ref: "#/$defs/word"
        if: {type: string}
        then: &generators
          enum: [buffon, circle, complete, g14, interval, lasso, lattice, pumpkin, star, tree]
        items: *generators
      file: {$ref: "#/$defs/text"}
      edges: {$ref: "#/$defs/edges"}
      parameters: {$ref: "#/$defs/parameters"}
      conditions: {$ref: "#/$defs/conditions"}
      speed: {$ref: "#/$defs/per_edge"}
      weight: {$ref: "#/$defs/per_edge"}
      length: {$ref: "#/$defs/length"}
      # Generators
      lengths: {$ref: "#/$defs/lengths"}
      loop: {$ref: "#/$defs/positive"}
      tail: {$ref: "#/$defs/positive"}
      depth: {$ref: "#/$defs/count"}
      branching: {$ref: "#/$defs/count"}
      rows: {$ref: "#/$defs/count"}
      columns: {$ref: "#/$defs/count"}
      disorder: {$ref: "#/$defs/nonnegative"}
      vertices: {$ref: "#/$defs/count"}
      needles: {$ref: "#/$defs/count"}
      diagonal: {$ref: "#/$defs/positive"}
      diameter: {$ref: "#/$defs/nonnegative"}
      trim: {$ref: "#/$defs/flag"}
      largest: {$ref: "#/$defs/flag"}
      seed: {$ref: "#/$defs/index"}
      # Files
      format: {$ref: "#/$defs/word"}
      source: {$ref: "#/$defs/text"}
      target: {$ref: "#/$defs/text"}
      names: {$ref: "#/$defs/text"}
      directed: {$ref: "#/$defs/flag"}
      snap: {$ref: "#/$defs/nonnegative"}
      split: {$ref: "#/$defs/split"}
      closed: {$ref: "#/$defs/word"}
      crs: {$ref: "#/$defs/text"}
      encoding: {$ref: "#/$defs/text"}
      delimiter: {$ref: "#/$defs/text"}
      comments: {$ref: "#/$defs/flag"}
      decimal: {$ref: "#/$defs/text"}
      sheet: {$ref: "#/$defs/text"}
      layer: {$ref: "#/$defs/text"}

  study:
    type: object
    required: [graph, problem]
    properties:
      title: {$ref: "#/$defs/prose"}
      description: {$ref: "#/$defs/prose"}
      graph: {$ref: "#/$defs/text"}
      problem:
        $ref: "#/$defs/word"
        if: {type: string}
        then: &problems {type: string}
        items: *problems
      parameters: {$ref: "#/$defs/parameters"}
      methods:
        type: object
        minProperties: 1
        additionalProperties: false
        properties:
          spectral: {$ref: "#/$defs/spectral"}
          fd: {$ref: "#/$defs/fd"}
          dg: {$ref: "#/$defs/dg"}
          exact: {$ref: "#/$defs/exact"}
          auto: {$ref: "#/$defs/auto"}

  # Methods
  spectral:
    type: [object, "null"]
    additionalProperties: false
    properties:
      modes: {$ref: "#/$defs/count"}
      tol: {$ref: "#/$defs/positive", default: 1.0e-10}
      search:
        $ref: "#/$defs/word"
        default: count
        if: {type: string}
        then: &searches {enum: [count, rcond]}
        items: *searches
  fd:
    type: object
    required: [h]
    additionalProperties: false
    properties:
      h: {$ref: "#/$defs/positive"}
      vertex:
        $ref: "#/$defs/word"
        default: ghost
        if: {type: string}
        then: &stencils {enum: [ghost, two_point, three_point]}
        items: *stencils
      dt: {$ref: "#/$defs/positive"}
  dg:
    type: object
    required: [h]
    additionalProperties: false
    properties:
      h: {$ref: "#/$defs/positive"}
      p: {$ref: "#/$defs/degree", default: 3}
      penalty: {$ref: "#/$defs/positive", default: 2}
      vertex:
        $ref: "#/$defs/word"
        default: penalty
        if: {type: string}
        then: &treatments {enum: [penalty, average]}
        items: *treatments
  exact: &no_keys {type: [object, "null"], additionalProperties: false, properties: {}}
  auto: *no_keys

  # Kinds of value
  real: {$ref: "#/$defs/number"}
  positive: {$ref: "#/$defs/number"}
  nonnegative: {$ref: "#/$defs/number"}
  count: {$ref: "#/$defs/number"}
  index: {$ref: "#/$defs/number"}
  length: {$ref: "#/$defs/number"}
  word: {type: [string, array], minItems: 1, items: {type: string}}
  text: {type: [string, number, array], minItems: 1, items: {$ref: "#/$defs/scalar"}}
  prose: {type: [string, number, "null"]}
  flag: {type: [boolean, string, array], minItems: 1, items: {type: [boolean, string]}}
  split: {$ref: "#/$defs/flag"}
  times: {$ref: "#/$defs/numbers"}
  k_range: {$ref: "#/$defs/numbers"}
  omega_range: {$ref: "#/$defs/numbers"}
  lengths: {$ref: "#/$defs/numbers"}
  per_edge: {$ref: "#/$defs/numbers"}
  edges: {type: array, minItems: 1, items: {type: array, minItems: 1}}
  parameters: {type: [object, "null"], additionalProperties: {$ref: "#/$defs/number"}}
  conditions:
    type: [object, array, "null"]
    minItems: 1
    additionalProperties: {$ref: "#/$defs/number"}
    items: {type: object, additionalProperties: {$ref: "#/$defs/number"}}
  profile: {$ref: "#/$defs/by_edge"}
  term: {$ref: "#/$defs/by_edge"}
  integrals:
    type: [object, array]
    minItems: 1
    minProperties: 1
    additionalProperties: {$ref: "#/$defs/by_edge"}
    items: {type: object, minProperties: 1, additionalProperties: {$ref: "#/$defs/by_edge"}}
  degree: {$ref: "#/$defs/by_edge"}
  frequencies: {$ref: "#/$defs/numbers"}
  start:
    $ref: "#/$defs/word"
    if: {type: string}
    then: &starts {enum: [rest, steady]}
    items: *starts
  circuit:
    type: [object, array]
    minItems: 1
    if: {type: object}
    then: {$ref: "#/$defs/constants"}
    items: {$ref: "#/$defs/constants"}
  constants:
    type: object
    additionalProperties: false
    properties:
      resistance: &constant {type: [string, number, array, object], minItems: 1, minProperties: 1}
      inductance: *constant
      conductance: *constant
      capacitance: *constant
      shunts: {$ref: "#/$defs/by_place"}
  amplitudes: {$ref: "#/$defs/by_place"}
  levels: {$ref: "#/$defs/by_place"}
  phases: *constant
  impedances: {$ref: "#/$defs/by_place"}
  signals: {$ref: "#/$defs/by_place"}
  places: {type: [string, number, array], minItems: 1, items: {minItems: 1}}

  # Shapes that the kinds share
  by_place: {type: [object, array], minItems: 1, minProperties: 1, items: {type: object}}
  scalar: {type: [string, number]}
  number:
    $ref: "#/$defs/generated"
    type: [string, number, array, object]
    minItems: 1
    items: {$ref: "#/$defs/scalar"}
  numbers:
    $ref: "#/$defs/generated"
    type: [string, number, array, object]
    minItems: 1
    items: {$ref: "#/$defs/number"}
  by_edge:
    type: [string, number, array, object]
    minItems: 1
    minProperties: 1
    additionalProperties: {$ref: "#/$defs/numbers"}
    items:
      type: [string, number, object]
      minProperties: 1
      additionalProperties: {$ref: "#/$defs/numbers"}
  generated:
    minProperties: 1
    maxProperties: 1
    additionalProperties: false
    properties:
      range: {type: array, items: {$ref: "#/$defs/scalar"}}
      linspace: {type: array, items: {$ref: "#/$defs/scalar"}}
      logspace: {type: array, items: {$ref: "#/$defs/scalar"}}
