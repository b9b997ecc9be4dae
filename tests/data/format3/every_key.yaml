format: 3
name: every key
nodes:
  plant:
    source: true
    capacity: {'0': 1/10, '200': 3/10, '350': 3/5}
  town:
    customers: 210
    demand: 2.5
    attributes: {zone: N}
links:
  line:
    from: plant
    to: town
    rate: 1.0e-05
    mttr: 5.0
    weight: 2.0
    breaker: from
    switch: to
    devices:
    - {kind: breaker, end: from, name: CB, stuck: 0.05, rate: 1.0e-06, mttr: 24.0}
    - {kind: switch, end: to, switching_time: 0.05}
    capacity: 400
    length: 1.5
    vertices:
    - [1.0, 2.5]
  tie:
    from: plant
    to: town
    weight: 1.0
    standby: to
    switching_time: 0.25
    capacity: {'0': 0.05, '2.5': 0.95}
    length: 3.0
system:
  sources: [plant]
  targets: [town]
  max_links: 1
  max_length: 2.5
  max_weight: 3.0
